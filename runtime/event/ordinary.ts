import { isMediaType } from "../data/media-type.ts";
import type { HeaderMap } from "../http/message.ts";
import { isAttributeName, isTimestamp, isUriReference } from "./attributes.ts";
import { type CloudEvent, emptyEvent } from "./cloud-event.ts";
import { isVerbatim } from "./header-value.ts";

/**
 * Reads, in one pass, a valid 1.0 event whose headers need no decoding: nearly every event. For any
 * other request it gives undefined and the general decoder decides, so it never has to refuse.
 */
export function ordinaryEvent(headers: HeaderMap): CloudEvent | undefined {
  const { "ce-id": id, "ce-source": source, "ce-type": type, "content-type": contentType } = headers;
  if (headers["ce-specversion"] !== "1.0" || !isPlain(id) || !isPlain(source) || !isPlain(type))
    return undefined;
  if (!isGoodSource(source)) return undefined;
  if (contentType && contentType !== "application/json" && !isMediaType(contentType)) return undefined;

  const event = emptyEvent();
  event.specversion = "1.0";
  event.id = id;
  event.source = source;
  event.type = type;
  for (const header in headers) {
    if (header.charCodeAt(2) !== 0x2d || !header.startsWith("ce-")) continue;
    if (header === "ce-id" || header === "ce-source" || header === "ce-type" || header === "ce-specversion")
      continue;
    const name = header.slice(3);
    const value = headers[header];
    if (!isPlain(value) || !isOrdinaryAttribute(name, value)) return undefined;
    event[name] = value;
  }
  if (contentType) event.datacontenttype = contentType;
  return event as CloudEvent;
}

function isPlain(value: string | undefined): value is string {
  return value !== undefined && value !== "" && isVerbatim(value);
}

function isOrdinaryAttribute(name: string, value: string): boolean {
  if (name === "time") return isTimestamp(value);
  return name !== "datacontenttype" && name !== "dataschema" && isAttributeName(name);
}

let lastGoodSource: string | undefined;

/** Events come in runs from one source, and this is their costliest check. */
function isGoodSource(source: string): boolean {
  if (source !== lastGoodSource && !isUriReference(source)) return false;
  lastGoodSource = source;
  return true;
}
