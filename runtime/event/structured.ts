import { toBase64, utf8Bytes } from "../data/bytes.ts";
import { decodeData, type Input } from "../data/decode.ts";
import { encodeData } from "../data/encode.ts";
import { mediaType } from "../data/media-type.ts";
import { quote } from "../errors.ts";
import { isMap } from "../is-map.ts";
import type { Limits } from "../settings.ts";
import { badEvent, checkAttributes, checkName } from "./attributes.ts";
import { base64Data, type EventInput, takeBase64Flag, withData } from "./binary.ts";
import { type CloudEvent, emptyEvent } from "./cloud-event.ts";

export const STRUCTURED_TYPE = "application/cloudevents+json; charset=utf-8";
export const BATCH_TYPE = "application/cloudevents-batch+json; charset=utf-8";

/** Reads one parsed event of the JSON format. */
export function decodeStructured(json: unknown, limits: Limits): EventInput {
  if (!isMap(json)) {
    const advice = Array.isArray(json) ? "; send a list as application/cloudevents-batch+json" : "";
    throw badEvent(`an event must be a JSON object${advice}`);
  }
  const attributes = emptyEvent();
  for (const name of Object.keys(json)) {
    if (name === "data" || name === "data_base64" || json[name] === null) continue;
    if (name === "__proto__") checkName(name);
    attributes[name] = json[name];
  }
  const isBase64 = takeBase64Flag(attributes);
  const event = checkAttributes(attributes);
  const { data, data_base64 } = json;
  if (data_base64 !== undefined && data_base64 !== null) {
    if (event.specversion === "0.3") throw badEvent("version 0.3 has datacontentencoding, not data_base64");
    if (data !== undefined) throw badEvent("data and data_base64 exclude each other");
    return withData(event, fromBytes(base64Data(data_base64, "data_base64"), event, limits));
  }
  if (isBase64 && data !== undefined)
    return withData(event, fromBytes(base64Data(data, "data"), event, limits));
  return withData(event, fromMember(data, event, limits));
}

function fromBytes(bytes: Uint8Array, { datacontenttype }: CloudEvent, limits: Limits): Input {
  // The sender called it binary, so with no type there is nothing to guess.
  return decodeData(bytes, datacontenttype ?? "application/octet-stream", limits);
}

function fromMember(data: unknown, { datacontenttype }: CloudEvent, limits: Limits): Input {
  if (datacontenttype === undefined || data === undefined || data === null) return { value: data };
  const { kind, essence } = mediaType(datacontenttype);
  if (kind === "json") return { value: data };
  if (typeof data !== "string")
    throw badEvent(`data must be a string when datacontenttype is ${quote(essence)}`);
  // The envelope has already been decoded, so the declared charset no longer applies.
  return kind === "text" ? { value: data || undefined } : decodeData(utf8Bytes(data), essence, limits);
}

export function encodeStructured(event: CloudEvent): string {
  const { data, datacontenttype, ...attributes } = event;
  const { contentType, body, isJson } = encodeData(data, datacontenttype);
  const head = JSON.stringify({ ...attributes, datacontenttype: contentType }).slice(0, -1);
  if (body === undefined) return `${head}}`;
  if (typeof body === "string") return `${head},"data":${isJson ? body : JSON.stringify(body)}}`;
  const member = event.specversion === "0.3" ? '"datacontentencoding":"base64","data"' : '"data_base64"';
  return `${head},${member}:"${toBase64(body)}"}`;
}
