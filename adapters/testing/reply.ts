import { decodeData } from "../../runtime/data/decode.ts";
import type { CloudEvent } from "../../runtime/event/cloud-event.ts";
import { decodeStructured } from "../../runtime/event/structured.ts";
import { decodeMessage } from "../../runtime/http/decode.ts";
import type { Limits } from "../../runtime/settings.ts";

export interface TestReply {
  status: number;
  headers: Record<string, string>;
  /** The decoded body: a value, an event's data, a problem, or a list for a batch or a stream. */
  data: unknown;
  /** The reply, if it is one event. */
  event: CloudEvent | undefined;
  /** Every event in the reply. */
  events: CloudEvent[];
}

const MOST = Number.MAX_SAFE_INTEGER;
const NO_LIMITS: Limits = { body: MOST, depth: 2 ** 20, fields: MOST, batch: MOST };

export function readMessage(
  headers: Record<string, string>,
  body: Uint8Array,
): Omit<TestReply, "status" | "headers"> {
  if (headers["content-type"]?.startsWith("text/event-stream")) {
    const lines = [...new TextDecoder().decode(body).matchAll(/^data: ?([^\r\n]*)/gm)];
    const data = lines.map(
      ([, line]) => decodeData(new TextEncoder().encode(line), undefined, NO_LIMITS).value,
    );
    return { data, event: undefined, events: [] };
  }
  const message = decodeMessage(headers, body, NO_LIMITS);
  if (message.mode === "plain") return { data: message.input.value, event: undefined, events: [] };
  if (message.mode === "batch") {
    const events = message.members.map((member) => decodeStructured(member, NO_LIMITS).event);
    return { data: events.map((event) => event.data), event: undefined, events };
  }
  return { data: message.input.value, event: message.input.event, events: [message.input.event] };
}

export async function readReply(response: Response): Promise<TestReply> {
  const headers = Object.fromEntries(response.headers);
  return {
    status: response.status,
    headers,
    ...readMessage(headers, new Uint8Array(await response.arrayBuffer())),
  };
}
