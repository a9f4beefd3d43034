import { asBytes, toBase64 } from "../data/bytes.ts";
import { messageOf } from "../errors.ts";
import { checkAttributes, checkName } from "./attributes.ts";
import { base64Data } from "./binary.ts";
import { type CloudEvent, type EventDefaults, type EventInit, emptyEvent } from "./cloud-event.ts";
import { newId } from "./id.ts";

/** A reply that carries only data. Its attributes were checked at start. */
export function eventFor(data: unknown, defaults: EventDefaults, specversion: string): CloudEvent {
  return { specversion, id: newId(), source: defaults.responseSource, type: defaults.responseType, data };
}

/** Fills in what a user's event lacks, and checks the rest. A bad one is the function's fault. */
export function completeEvent(init: EventInit, defaults: EventDefaults, specversion: string): CloudEvent {
  const event = Object.assign(emptyEvent(), eventFor(undefined, defaults, specversion));
  try {
    for (const name of Object.keys(init)) {
      const value = init[name];
      if (value === undefined || value === null || name === "data" || name === "data_base64") continue;
      checkName(name);
      event[name] = asAttribute(value);
    }
    event.data = dataOf(init);
    return checkAttributes(event);
  } catch (error) {
    throw new TypeError(`The event cannot be sent. ${messageOf(error)}`);
  }
}

export function dataOf(event: EventInit): unknown {
  // The SDK keeps binary data in both members, and has been seen to garble `data`.
  return typeof event.data_base64 === "string" ? base64Data(event.data_base64, "data_base64") : event.data;
}

function asAttribute(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString();
  if (value instanceof URL) return value.href;
  const bytes = asBytes(value);
  return bytes ? toBase64(bytes) : value;
}
