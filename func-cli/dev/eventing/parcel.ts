import { decodeJson } from "../../../runtime/data/decode.ts";
import { isEventFormat, mediaType } from "../../../runtime/data/media-type.ts";
import { Refusal } from "../../../runtime/errors.ts";
import { base64Data, decodeBinary, encodeBinary } from "../../../runtime/event/binary.ts";
import { encodeHeaderValue } from "../../../runtime/event/header-value.ts";
import { decodeStructured } from "../../../runtime/event/structured.ts";
import { isMap } from "../../../runtime/is-map.ts";
import { readSettings } from "../../../runtime/settings.ts";
import type { Wire } from "./types.ts";

/** An event in binary mode. Its data is never read: what is wrong with that is the subscriber's to say. */
export interface Parcel {
  headers: Record<string, string>;
  body: Buffer;
  attributes: Record<string, string>;
}

const { limits } = readSettings({});
const NOTHING = Buffer.alloc(0);
/** Knative's own list, and the trace context, which its tracing carries over. */
const PASSED = /^(x-request-id|retry-after|knative-.*|x-b3-.*|traceparent|tracestate)$/;

export function bytesOf(body: Wire["body"]): Buffer {
  if (body === undefined) return NOTHING;
  return typeof body === "string"
    ? Buffer.from(body)
    : Buffer.from(body.buffer, body.byteOffset, body.length);
}

export function claimsToBeEvent({ headers }: Wire): boolean {
  return "ce-specversion" in headers || isEventFormat(headers["content-type"]);
}

/** Throws a Refusal for anything but one valid event. */
export function parcelOf(message: Wire): Parcel {
  const binary = isEventFormat(message.headers["content-type"]) ? fromStructured(message) : message;
  const headers = {
    ...pick(message.headers, (name) => PASSED.test(name)),
    ...pick(binary.headers, (name) => name.startsWith("ce-") || name === "content-type"),
  };
  const event = decodeBinary(headers, NOTHING, limits)?.event;
  if (!event) {
    throw new Refusal(
      400,
      "This is no CloudEvent. Send ce-specversion, ce-id, ce-source and ce-type headers.",
    );
  }
  const attributes = Object.fromEntries(Object.entries(event).map(([name, value]) => [name, String(value)]));
  return { headers, body: bytesOf(binary.body), attributes };
}

/** Undefined removes an extension. */
export function withExtensions(parcel: Parcel, extensions: Record<string, string | undefined>): Parcel {
  const headers = { ...parcel.headers };
  const attributes = { ...parcel.attributes };
  for (const [name, value] of Object.entries(extensions)) {
    delete headers[`ce-${name}`];
    delete attributes[name];
    if (!value) continue;
    headers[`ce-${name}`] = encodeHeaderValue(value);
    attributes[name] = value;
  }
  return { headers, attributes, body: parcel.body };
}

function fromStructured({ headers, body }: Wire): Wire {
  const { essence, charset } = mediaType(headers["content-type"] ?? "");
  if (essence !== "application/cloudevents+json") {
    throw new Refusal(400, "Knative takes one event at a time, binary or as application/cloudevents+json.");
  }
  const json = decodeJson(bytesOf(body), charset, limits.depth, 1);
  const encoded = isMap(json) ? json.data_base64 : undefined;
  const { event } = decodeStructured(encoded ? { ...(json as object), data_base64: "" } : json, limits);
  const binary = encodeBinary(event);
  if (event.datacontenttype) binary.headers["content-type"] = event.datacontenttype;
  return encoded ? { headers: binary.headers, body: base64Data(encoded, "data_base64") } : binary;
}

function pick(headers: Wire["headers"], isKept: (name: string) => boolean): Wire["headers"] {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => isKept(name)));
}
