import type { App } from "../../runtime/app.ts";
import { toBase64, utf8Bytes } from "../../runtime/data/bytes.ts";
import { BATCH_TYPE, STRUCTURED_TYPE } from "../../runtime/event/structured.ts";
import type { HttpCall } from "../../runtime/http/message.ts";
import { isMap } from "../../runtime/is-map.ts";
import { httpCall } from "../hosted/index.ts";

/** Under the `cloudevent` signature type the framework keeps the request, so one is made again. */
export function eventCall(app: App, event: unknown): HttpCall {
  const { contentType, body } = encode(event);
  const { traceparent } = Object(event);
  return httpCall(app, {
    method: "POST",
    url: "http://localhost/",
    headers: { "content-type": contentType, ...(typeof traceparent === "string" && { traceparent }) },
    body,
    platform: { name: "google", raw: { event } },
  });
}

function encode(event: unknown): { contentType: string; body: Uint8Array } {
  // The framework has no parser for a batch, and hands over its bytes.
  if (event instanceof Uint8Array) return { contentType: BATCH_TYPE, body: event };
  // It leaves a push with no data in its envelope.
  const isPush = isMap(event) && event.specversion === undefined && isMap(event.message);
  return {
    contentType: isPush ? "application/json" : STRUCTURED_TYPE,
    body: utf8Bytes(JSON.stringify(withBase64(event)) ?? ""),
  };
}

function withBase64(event: unknown): unknown {
  if (!isMap(event) || !(event.data instanceof Uint8Array)) return event;
  const { data, ...attributes } = event;
  return event.specversion === "0.3"
    ? { ...attributes, datacontentencoding: "base64", data: toBase64(data) }
    : { ...attributes, data_base64: toBase64(data) };
}
