import { asBytes, utf8Bytes } from "../../runtime/data/bytes.ts";
import { encodeBinary } from "../../runtime/event/binary.ts";
import type { CloudEvent, EventInit } from "../../runtime/event/cloud-event.ts";
import { completeEvent } from "../../runtime/event/outgoing.ts";
import { readMessage } from "./reply.ts";

export function testEvent(init: EventInit): CloudEvent {
  return completeEvent(init, { responseType: "test", responseSource: "funqy/testing" }, "1.0");
}

/** The event as a sink would read it, so that data that cannot travel fails in the test too. */
export function asDelivered(event: CloudEvent): CloudEvent {
  const { headers, body = "" } = encodeBinary(event);
  return readMessage(headers, asBytes(body) ?? utf8Bytes(body as string)).event as CloudEvent;
}
