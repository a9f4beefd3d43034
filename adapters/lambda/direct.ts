import type { App } from "../../runtime/app.ts";
import type { Call } from "../../runtime/call/call.ts";
import { isResponse, isStream } from "../../runtime/call/output.ts";
import { asBytes, toBase64 } from "../../runtime/data/bytes.ts";
import { decodeData, type Input } from "../../runtime/data/decode.ts";
import { toJson } from "../../runtime/data/encode.ts";
import { parseJson, tooDeep } from "../../runtime/data/json.ts";
import { isEvent } from "../../runtime/event/cloud-event.ts";
import { decodeStructured, encodeStructured } from "../../runtime/event/structured.ts";
import type { Limits } from "../../runtime/settings.ts";
import { runCall } from "./call.ts";
import { type Invocation, invocationError, OUT_OF_TIME } from "./invocation.ts";
import { isStructuredEvent } from "./records/message.ts";

/** An invoke whose payload is the input itself, or one structured CloudEvent. */
export function runDirect(app: App, payload: unknown, invocation: Invocation): Promise<unknown> {
  async function encode(output: unknown, call: Call): Promise<unknown> {
    if (output === undefined || output === null) return null;
    if (isResponse(output)) {
      const body = new Uint8Array(await output.arrayBuffer());
      const { value } = decodeData(
        body,
        output.headers.get("content-type") ?? undefined,
        app.settings.limits,
      );
      return asJson(value ?? null);
    }
    if (isStream(output)) {
      const items: unknown[] = [];
      for await (const item of invocation.untilLate(output)) items.push(await encode(item, call));
      return items;
    }
    const isReply = call.context.event !== undefined || isEvent(output);
    return isReply ? JSON.parse(encodeStructured(call.replyEvent(output))) : asJson(output);
  }

  const running = runCall(app, invocation.caller(), (limits) => read(payload, limits), encode);
  return invocation.inTime(running, (): never => {
    app.log.error(OUT_OF_TIME);
    throw invocationError("Timeout", OUT_OF_TIME);
  });
}

/** Lambda has parsed the payload with no limit on nesting. Reading it again applies ours. */
function read(payload: unknown, limits: Limits): Input {
  if (payload === undefined) return { value: undefined };
  const isStructured = isStructuredEvent(payload);
  const value = parseJson(textOf(payload, limits), limits.depth, isStructured ? 1 : 0);
  return isStructured ? decodeStructured(value, limits) : { value };
}

function textOf(payload: unknown, limits: Limits): string {
  try {
    return JSON.stringify(payload);
  } catch (error) {
    throw error instanceof RangeError ? tooDeep(limits.depth) : error;
  }
}

/** Through JSON here, so that an output that cannot be sent is the call's failure. */
function asJson(output: unknown): unknown {
  const bytes = asBytes(output);
  return bytes ? toBase64(bytes) : JSON.parse(toJson(output));
}
