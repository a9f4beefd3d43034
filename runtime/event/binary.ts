import { fromBase64, utf8Text } from "../data/bytes.ts";
import { decodeData, type Input } from "../data/decode.ts";
import { encodeData } from "../data/encode.ts";
import { isEventFormat } from "../data/media-type.ts";
import { quote, type Refusal } from "../errors.ts";
import type { HeaderMap } from "../http/message.ts";
import { isMap } from "../is-map.ts";
import type { Limits } from "../settings.ts";
import { badEvent, checkAttributes, checkName, isUriReference } from "./attributes.ts";
import { type CloudEvent, type EventDefaults, emptyEvent } from "./cloud-event.ts";
import { decodeHeaderValue, encodeHeaderValue } from "./header-value.ts";
import { newId } from "./id.ts";
import { ordinaryEvent } from "./ordinary.ts";

export interface EventInput extends Input {
  event: CloudEvent;
}

export interface EncodedMessage {
  headers: Record<string, string>;
  body: string | Uint8Array | undefined;
}

/** Undefined when there is no `ce-` header at all: that is a plain call. */
export function decodeBinary(headers: HeaderMap, body: Uint8Array, limits: Limits): EventInput | undefined {
  const contentType = headers["content-type"];
  const ordinary = ordinaryEvent(headers);
  if (ordinary) return withData(ordinary, decodeData(body, contentType, limits));
  const attributes = readAttributes(headers);
  if (!attributes) return undefined;
  if (contentType) attributes.datacontenttype = contentType;
  const bytes = takeBase64Flag(attributes) ? base64Data(utf8Text(body), "the data") : body;
  return withData(checkAttributes(attributes), decodeData(bytes, contentType, limits));
}

export function withData(event: CloudEvent, { value, fields, guessedFrom }: Input): EventInput {
  if (value !== undefined) event.data = value;
  return { event, value, fields, guessedFrom };
}

/** Version 0.3 marks base64 data with an attribute, which is untrue once the data is decoded. */
export function takeBase64Flag(attributes: Record<string, unknown>): boolean {
  if (attributes.specversion !== "0.3" || attributes.datacontentencoding === undefined) return false;
  const encoding = attributes.datacontentencoding;
  if (typeof encoding !== "string" || encoding.toLowerCase() !== "base64") {
    throw badEvent('datacontentencoding must be "base64"');
  }
  return delete attributes.datacontentencoding;
}

export function base64Data(text: unknown, name: string): Uint8Array {
  const bytes = typeof text === "string" ? fromBase64(text) : undefined;
  if (!bytes) throw badEvent(`${name} is not valid base64`);
  return bytes;
}

function readAttributes(headers: HeaderMap): Record<string, unknown> | undefined {
  let attributes: Record<string, unknown> | undefined;
  for (const header in headers) {
    if (!header.startsWith("ce-")) continue;
    attributes ??= emptyEvent();
    const name = header.slice(3);
    const sent = headers[header] as string;
    const value = decodeHeaderValue(sent);
    if (value === undefined) throw badEvent(`the header ${quote(header)} is not valid UTF-8`);
    if (name === "datacontenttype")
      throw badEvent("send datacontenttype as Content-Type, not as ce-datacontenttype");
    if (name.includes("-") && headers["ce-specversion"] === "0.3") {
      addMapEntry(attributes, name, value);
      continue;
    }
    if (name === "data" || name === "__proto__") checkName(name);
    if (typeof attributes[name] === "object") throw valueAndMap(name);
    // The Go SDK does not encode headers, so an escape that a URI cannot do without is the URI's own.
    const isUri = name === "source" || name === "dataschema" || name === "schemaurl";
    attributes[name] =
      isUri && value !== sent && !isUriReference(value) && isUriReference(sent) ? sent : value;
  }
  return attributes;
}

function addMapEntry(attributes: Record<string, unknown>, flatName: string, value: string): void {
  const name = flatName.slice(0, flatName.indexOf("-"));
  checkName(name);
  const map = Object.hasOwn(attributes, name) ? attributes[name] : {};
  if (!isMap(map)) throw valueAndMap(name);
  // Defined, not assigned, so that the key `__proto__` is only data.
  const entry = { value, enumerable: true, writable: true, configurable: true };
  attributes[name] = Object.defineProperty(map, flatName.slice(name.length + 1), entry);
}

function valueAndMap(name: string): Refusal {
  return badEvent(`${quote(name)} is both a value and a map`);
}

export function encodeBinary(event: CloudEvent): EncodedMessage {
  const headers: Record<string, string> = {};
  for (const name of Object.keys(event)) {
    if (name === "data" || name === "datacontenttype") continue;
    const value = event[name];
    if (isMap(value)) {
      for (const key of Object.keys(value))
        headers[`ce-${name}-${key}`] = encodeHeaderValue(String(value[key]));
    } else headers[`ce-${name}`] = encodeHeaderValue(String(value));
  }
  const { contentType, body } = encodeData(event.data, event.datacontenttype);
  if (isEventFormat(contentType)) {
    throw new TypeError(
      `Data of type ${contentType} cannot go in binary mode: it would be read as the event itself.`,
    );
  }
  if (contentType) headers["content-type"] = contentType;
  return { headers, body };
}

/** What `encodeBinary` gives for a reply that carries only data, without building the event. */
export function encodeDataReply(data: unknown, defaults: EventDefaults, specversion: string): EncodedMessage {
  const { contentType, body } = encodeData(data, undefined);
  const headers = {
    "ce-specversion": specversion,
    "ce-id": newId(),
    "ce-source": encodeHeaderValue(defaults.responseSource),
    "ce-type": encodeHeaderValue(defaults.responseType),
    "content-type": contentType as string,
  };
  return { headers, body };
}
