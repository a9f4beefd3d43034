import { HTTP, type CloudEvent as SdkEvent } from "cloudevents";
import { isEvent } from "../../runtime/event/cloud-event.ts";
import type { HttpReply } from "../../runtime/http/message.ts";

/** What a function's result stands for, before its body is encoded. */
export interface Answer {
  status: number;
  /** Names are in lower case. */
  headers: Record<string, unknown>;
  body: unknown;
}

const JSON_TYPE = "application/json; charset=utf-8";
const TEXT_TYPE = "text/plain; charset=utf-8";

/** Upstream's return conventions. An event is sent as one only in answer to an event. */
export function answerOf(result: unknown, isEventCall: boolean): Answer {
  if (!result) return { status: 204, headers: {}, body: undefined };
  if (typeof result === "string") return { status: 200, headers: {}, body: result };
  if (isEventCall && isEvent(result)) return { status: 200, ...HTTP.binary(result as SdkEvent) };
  const { statusCode, headers, body } = result as { statusCode?: unknown; headers?: object; body?: unknown };
  const given = { "content-type": JSON_TYPE, ...(typeof headers === "object" && lowerCased(headers)) };
  const status = statusCode ? Number(statusCode) : 200;
  if (body !== undefined || typeof result !== "object") return { status, headers: given, body };
  return { status, headers: { ...given, "content-type": JSON_TYPE }, body: result };
}

/** An error whose `code` is an HTTP status is meant for the caller. Undefined for any other. */
export function answerOfError(error: unknown): Answer | undefined {
  const { code, message } = Object(error);
  return isStatus(Number(code)) ? { status: Number(code), headers: {}, body: message } : undefined;
}

export function lowerCased(headers: object | null): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]),
  );
}

/** Encodes as Fastify does: text and bytes go as they are, whatever the content type says. */
export function encodeAnswer({ status, headers: given, body }: Answer): HttpReply {
  if (!isStatus(status)) throw new RangeError(`statusCode must be from 200 to 599, not ${status}.`);
  const headers: HttpReply["headers"] = {};
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || value === null) continue;
    headers[name] = Array.isArray(value) ? value.map(String) : String(value);
  }
  if (status === 204) delete headers["content-type"];
  if (status === 204 || status === 304 || body === undefined) return { status, headers, body: undefined };
  if (ArrayBuffer.isView(body)) {
    headers["content-type"] ??= "application/octet-stream";
    return { status, headers, body: new Uint8Array(body.buffer, body.byteOffset, body.byteLength) };
  }
  if (Symbol.asyncIterator in Object(body))
    return { status, headers, body: body as AsyncIterable<Uint8Array> };

  const type = String(headers["content-type"] ?? (typeof body === "string" ? TEXT_TYPE : JSON_TYPE));
  const isJson = type.includes("json");
  headers["content-type"] = isJson && !type.includes("charset") ? `${type}; charset=utf-8` : type;
  if (typeof body === "string") return { status, headers, body };
  if (isJson || type.startsWith("text/plain")) return { status, headers, body: JSON.stringify(body) };
  throw new TypeError(`A body of type ${type} must be a string, a Buffer or a stream.`);
}

function isStatus(status: number): boolean {
  return Number.isInteger(status) && status >= 200 && status <= 599;
}
