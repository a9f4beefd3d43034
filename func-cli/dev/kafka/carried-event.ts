// The Kafka binding of CloudEvents, read as Knative's dispatcher reads it.

import { fromBase64 } from "../../../runtime/data/bytes.ts";
import { decodeJson } from "../../../runtime/data/decode.ts";
import { mediaType } from "../../../runtime/data/media-type.ts";
import { isAttributeName, isTimestamp, isUriReference } from "../../../runtime/event/attributes.ts";
import { isMap } from "../../../runtime/is-map.ts";

/** An event whose data is still the bytes that were sent. */
export interface CarriedEvent {
  attributes: Record<string, string>;
  body: Uint8Array | undefined;
}

type Headers = readonly (readonly [name: string, value: string])[];

const STANDARD = ["specversion", "id", "source", "type", "subject", "time", "datacontenttype", "dataschema"];
/** Java's JSON reader gives up here. */
const MAX_DEPTH = 1000;

/** The CloudEvent that a record holds, in either mode. Undefined if it holds none, or a broken one. */
export function carriedEvent(headers: Headers, value: Buffer | null): CarriedEvent | undefined {
  const last = new Map(headers);
  const { essence } = mediaType(last.get("content-type") ?? "");
  let event: CarriedEvent | undefined;
  if (essence === "application/cloudevents+json") event = structured(value);
  else if (last.has("ce_specversion")) event = binary(headers, value);
  return event && isValid(event.attributes) ? event : undefined;
}

function binary(headers: Headers, value: Buffer | null): CarriedEvent {
  const entries = headers.flatMap(([name, text]) => {
    if (name === "content-type") return [["datacontenttype", text]];
    return /^ce_./s.test(name) ? [[name.slice(3).toLowerCase(), text]] : [];
  });
  return { attributes: Object.fromEntries(entries), body: value ?? undefined };
}

function structured(value: Buffer | null): CarriedEvent | undefined {
  const json = value && jsonOf(value);
  if (!isMap(json)) return undefined;
  const { data, data_base64, ...members } = json;
  const isLegacyBase64 = members.specversion === "0.3" && members.datacontentencoding === "base64";
  if (isLegacyBase64) delete members.datacontentencoding;
  if (STANDARD.some((name) => typeof (members[name] ?? "") !== "string")) return undefined;
  const attributes: Record<string, string> = Object.fromEntries(
    Object.entries(members)
      .filter(([, member]) => member !== null)
      .map(([name, member]) => [name, typeof member === "string" ? member : JSON.stringify(member)]),
  );
  if (data === undefined && data_base64 === undefined) return { attributes, body: undefined };
  if (data !== undefined && data_base64 !== undefined) return undefined;
  const body =
    data === undefined || isLegacyBase64
      ? base64Bytes(data ?? data_base64)
      : dataBytes(data, attributes.datacontenttype);
  return body && { attributes, body };
}

function jsonOf(bytes: Uint8Array): unknown {
  try {
    return decodeJson(bytes, undefined, MAX_DEPTH, 0);
  } catch {
    return undefined;
  }
}

function base64Bytes(text: unknown): Uint8Array | undefined {
  return typeof text === "string" ? fromBase64(text) : undefined;
}

function dataBytes(data: unknown, type: string | undefined): Uint8Array | undefined {
  if (type === undefined || mediaType(type).kind === "json") return Buffer.from(JSON.stringify(data));
  return typeof data === "string" ? Buffer.from(data) : undefined;
}

/** Looser than the runtime's check: what passes here and fails there is refused on a cluster too. */
function isValid(attributes: Record<string, string>): boolean {
  const { specversion, id, source, type, time, dataschema } = attributes;
  return (
    (specversion === "1.0" || specversion === "0.3") &&
    id !== undefined &&
    type !== undefined &&
    source !== undefined &&
    isUriReference(source) &&
    isUriReference(dataschema ?? "") &&
    (time === undefined || isTimestamp(time)) &&
    Object.keys(attributes).every(isAttributeName)
  );
}
