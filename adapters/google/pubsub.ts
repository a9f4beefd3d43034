import { fromBase64, utf8Text } from "../../runtime/data/bytes.ts";
import { isEventFormat, isMediaType } from "../../runtime/data/media-type.ts";
import { isEventString, isTimestamp } from "../../runtime/event/attributes.ts";
import { encodeHeaderValue } from "../../runtime/event/header-value.ts";
import { STRUCTURED_TYPE } from "../../runtime/event/structured.ts";
import type { HeaderMap, HttpCall } from "../../runtime/http/message.ts";
import { isMap } from "../../runtime/is-map.ts";

const PUBLISHED = "google.cloud.pubsub.topic.v1.messagePublished";

type Json = Record<string, unknown>;
type Headers = Record<string, string>;

/** A message, and the `ce-` headers of the event that stands for it. */
interface Published {
  message: Json;
  event: HeaderMap;
}

/**
 * The call that a Pub/Sub message stands for: its data is the body, under the CloudEvent that the
 * message holds or else under Pub/Sub's own. Undefined for any other call.
 */
export function unwrapPubSub(call: HttpCall): HttpCall | undefined {
  const published = findMessage(call);
  if (!published) return undefined;
  const { message, event } = published;
  const data = message.data ?? "";
  const body = typeof data === "string" ? fromBase64(data) : undefined;
  // Pub/Sub sends no such thing, so it is someone's own JSON.
  if (!body) return undefined;
  const kept = Object.entries(call.request.headers).filter(([name]) => !/^(ce|content)-/.test(name));
  const headers = { ...Object.fromEntries(kept), ...headersFor(message, body, event) };
  return {
    ...call,
    request: { ...call.request, headers, body },
    platform: { name: call.platform.name, raw: { ...call.platform.raw, message } },
  };
}

function findMessage({ request: { method, headers, body } }: HttpCall): Published | undefined {
  if (method !== "POST") return undefined;
  if (headers["ce-type"] !== undefined) {
    const message = headers["ce-type"] === PUBLISHED ? jsonWith("message", body)?.message : undefined;
    const event = Object.entries(headers).filter(([name]) => name.startsWith("ce-"));
    return isMap(message) ? { message, event: Object.fromEntries(event) } : undefined;
  }
  if (isEventFormat(headers["content-type"])) {
    const { data, datacontenttype: _, ...event } = jsonWith(PUBLISHED, body) ?? {};
    const message = isMap(data) && event.type === PUBLISHED ? data.message : undefined;
    return isMap(message) ? { message, event: asHeaders(event) } : undefined;
  }
  const { message, subscription } = jsonWith("subscription", body) ?? {};
  if (!isMap(message) || typeof message.messageId !== "string") return undefined;
  if (typeof subscription !== "string" || !subscription.startsWith("projects/")) return undefined;
  const { messageId: id, publishTime } = message;
  const time = typeof publishTime === "string" && isTimestamp(publishTime) ? publishTime : undefined;
  const source = `//pubsub.googleapis.com/${subscription}`;
  return { message, event: asHeaders({ specversion: "1.0", id, source, type: PUBLISHED, time }) };
}

/** By the Pub/Sub binding, attributes named `ce-*` and `content-type` are what those headers are. */
function headersFor({ attributes, orderingKey }: Json, body: Uint8Array, event: HeaderMap): HeaderMap {
  const own: Json = {};
  let typed: Headers = {};
  for (const [key, value] of Object.entries(isMap(attributes) ? attributes : {})) {
    const name = key.toLowerCase();
    if (/^ce-[a-z0-9]+$/.test(name) && name !== "ce-datacontenttype") own[name.slice(3)] = value;
    else if (/^(content-type|ce-datacontenttype)$/.test(name) && isMediaType(String(value)))
      typed = { "content-type": String(value) };
  }
  if (isEventFormat(typed["content-type"])) return typed;
  if (own.specversion !== undefined) return { ...asHeaders(own), ...typed };
  const inner = jsonWith("specversion", body);
  if (inner && ["specversion", "id", "source", "type"].every((name) => typeof inner[name] === "string"))
    return { "content-type": STRUCTURED_TYPE };
  const isKeyed = typeof orderingKey === "string" && orderingKey !== "" && isEventString(orderingKey);
  return { ...event, ...(isKeyed && asHeaders({ orderingkey: orderingKey })), ...typed };
}

function asHeaders(attributes: Json): Headers {
  const present = Object.entries(attributes).filter(([, value]) => value !== undefined && value !== null);
  // Through bytes, since a lone surrogate cannot be percent-encoded.
  const encode = (value: unknown): string => encodeHeaderValue(Buffer.from(String(value)).toString());
  return Object.fromEntries(present.map(([name, value]) => [`ce-${name}`, encode(value)]));
}

/** Looks for the word first, so that other calls do not pay for a second parse. */
function jsonWith(word: string, body: Uint8Array): Json | undefined {
  if (!Buffer.from(body.buffer, body.byteOffset, body.length).includes(`"${word}"`)) return undefined;
  try {
    const json: unknown = JSON.parse(utf8Text(body) ?? "");
    return isMap(json) ? json : undefined;
  } catch {
    return undefined;
  }
}
