import { utf8Text } from "../../../runtime/data/bytes.ts";
import { decodeData, decodeJson, type Input } from "../../../runtime/data/decode.ts";
import { isEventFormat, isMediaType } from "../../../runtime/data/media-type.ts";
import { badEvent, isEventString } from "../../../runtime/event/attributes.ts";
import { decodeBinary, type EventInput, withData } from "../../../runtime/event/binary.ts";
import { type CloudEvent, emptyEvent } from "../../../runtime/event/cloud-event.ts";
import { encodeHeaderValue } from "../../../runtime/event/header-value.ts";
import { decodeStructured } from "../../../runtime/event/structured.ts";
import { isMap } from "../../../runtime/is-map.ts";
import type { Limits } from "../../../runtime/settings.ts";

/** The attributes of the event that stands for a record which holds none. */
type Attributes = Record<string, string | undefined>;

export type MessageHeaders = [name: string, value: string | Uint8Array | undefined][];

/** Whether JSON means to be a CloudEvent. One that then breaks the rules fails, and is not plain data. */
export function isStructuredEvent(value: unknown): boolean {
  return isMap(value) && typeof value.specversion === "string" && ("type" in value || "source" in value);
}

/** A message's own event, in binary or structured mode, or else its body with the given attributes. */
export function readMessage(
  body: Uint8Array,
  sent: MessageHeaders,
  attributes: Attributes,
  limits: Limits,
): EventInput {
  const headers = asHttpHeaders(sent);
  const contentType = headers["content-type"];
  if (isEventFormat(contentType))
    return decodeStructured(decodeJson(body, undefined, limits.depth, 1), limits);
  const binary = headers["ce-specversion"] === undefined ? undefined : decodeBinary(headers, body, limits);
  if (binary) return binary;
  const input = decodeData(body, contentType, limits);
  if (isStructuredEvent(input.value)) return decodeStructured(input.value, limits);
  return recordEvent({ ...attributes, datacontenttype: contentType }, input);
}

/** A key or subject that no attribute can hold is left out: it is no reason to fail the record. */
export function recordEvent(attributes: Attributes, input: Input): EventInput {
  const event = emptyEvent();
  event.specversion = "1.0";
  for (const [name, value] of Object.entries(attributes)) {
    if (value && isEventString(value)) event[name] = value;
  }
  return withData(event as CloudEvent, input);
}

export function timeOf(epochMs: number | string | undefined): string | undefined {
  return new Date(Number(epochMs)).toJSON() ?? undefined;
}

/** Kafka's binding spells `ce_type`, and SQS and SNS clients use either. Neither escapes values. */
function asHttpHeaders(sent: MessageHeaders): Record<string, string> {
  const headers: Record<string, string> = {};
  for (const [sentName, value] of sent) {
    const name = sentName.toLowerCase().replace(/^ce_/, "ce-");
    const isType = name === "content-type" || name === "contenttype" || name === "ce-datacontenttype";
    if (value === undefined || !(isType || name.startsWith("ce-"))) continue;
    const text = typeof value === "string" ? value : utf8Text(value);
    if (text === undefined) throw badEvent(`a ${isType ? "content type" : "ce_ header"} is not valid UTF-8`);
    if (!isType) headers[name] = encodeHeaderValue(text);
    else if (isMediaType(text)) headers["content-type"] = text;
  }
  return headers;
}
