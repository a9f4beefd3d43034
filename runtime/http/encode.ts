import type { Call } from "../call/call.ts";
import type { Failure } from "../call/failure.ts";
import { isResponse } from "../call/output.ts";
import { encodeData } from "../data/encode.ts";
import { encodeBinary, encodeDataReply } from "../event/binary.ts";
import { isEvent } from "../event/cloud-event.ts";
import { encodeStructured, STRUCTURED_TYPE } from "../event/structured.ts";
import type { HttpReply } from "./message.ts";

export function encodeOutput(
  output: unknown,
  call: Call,
  mode: "plain" | "binary" | "structured",
): HttpReply {
  if (output === undefined || output === null) {
    return { status: mode === "plain" ? 204 : 202, headers: {}, body: undefined };
  }
  if (isResponse(output)) return fromResponse(output);
  if (mode === "structured") {
    const body = encodeStructured(call.replyEvent(output));
    return { status: 200, headers: withTrace({ "content-type": STRUCTURED_TYPE }, call), body };
  }
  if (mode === "binary" || isEvent(output)) {
    const { headers, body } =
      isEvent(output) || call.attributes
        ? encodeBinary(call.replyEvent(output))
        : encodeDataReply(output, call.fn, call.specversion);
    return { status: 200, headers: withTrace(headers, call), body };
  }
  const { contentType, body } = encodeData(output, undefined);
  return { status: 200, headers: { "content-type": contentType as string }, body };
}

/** Keeps a reply event in the trace of the call that it answers. */
function withTrace(
  headers: Record<string, string>,
  { context, onwardHeaders }: Call,
): Record<string, string> {
  const { traceparent, tracestate } = onwardHeaders ?? context.request?.headers ?? {};
  if (traceparent) headers.traceparent = traceparent;
  if (traceparent && tracestate) headers.tracestate = tracestate;
  return headers;
}

export function encodeFailure({ problem, retryAfter, response, headers: given }: Failure): HttpReply {
  if (response) return fromResponse(response);
  const headers: HttpReply["headers"] = { ...given, "content-type": "application/problem+json" };
  if (retryAfter !== undefined) headers["retry-after"] = String(retryAfter);
  if (problem.status === 405) headers.allow = "GET, POST";
  return { status: problem.status, headers, body: JSON.stringify(problem) };
}

// They describe the connection that a fetched Response came over, not ours.
const HOP_HEADERS = ["connection", "keep-alive", "transfer-encoding", "upgrade", "proxy-connection"];

export function fromResponse(response: Response): HttpReply {
  if (response.type === "error") throw new TypeError("Response.error() cannot be sent.");
  if (response.bodyUsed || response.body?.locked)
    throw new TypeError("The Response's body has already been read.");
  const headers: HttpReply["headers"] = Object.fromEntries(response.headers);
  if (headers["set-cookie"]) headers["set-cookie"] = response.headers.getSetCookie();
  for (const name of HOP_HEADERS) delete headers[name];
  // fetch unpacks a body and leaves the headers that describe the packed one.
  if (response.url && /^((x-)?gzip|deflate|br)$/.test(String(headers["content-encoding"]))) {
    delete headers["content-encoding"];
    delete headers["content-length"];
  }
  return { status: response.status, headers, body: response.body ? chunksOf(response.body) : undefined };
}

/** A stream's own iterator cannot be ended while it waits for a chunk. A reader can. */
function chunksOf(stream: ReadableStream<Uint8Array>): AsyncIterable<Uint8Array> {
  const reader = stream.getReader();
  const iterator: AsyncIterator<Uint8Array> = {
    next: (): Promise<IteratorResult<Uint8Array>> => reader.read() as Promise<IteratorResult<Uint8Array>>,
    async return(): Promise<IteratorResult<Uint8Array>> {
      await reader.cancel();
      return { done: true, value: undefined };
    },
  };
  return { [Symbol.asyncIterator]: (): AsyncIterator<Uint8Array> => iterator };
}
