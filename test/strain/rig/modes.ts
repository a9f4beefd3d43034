import type { Message } from "./connection.ts";

// Written apart from funqy's own codec, so that a fault in it cannot cancel itself out.

export type Attributes = Record<string, string>;

export function binary(
  attributes: Attributes,
  contentType: string | undefined,
  body: Message["body"],
): Message {
  const headers: Message["headers"] = contentType ? { "content-type": contentType } : {};
  for (const name in attributes) headers[`ce-${name}`] = encodeURI(attributes[name]!);
  return { headers, body };
}

export function structured(event: object): Message {
  return { headers: { "content-type": "application/cloudevents+json" }, body: JSON.stringify(event) };
}

export function batch(events: object[]): Message {
  return { headers: { "content-type": "application/cloudevents-batch+json" }, body: JSON.stringify(events) };
}
