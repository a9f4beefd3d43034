import type { CloudEventV1 } from "cloudevents";

const EVENT: unique symbol = Symbol.for("funqy.event");

/** A checked event. Extensions are top-level attributes, and `data` is already decoded. */
export type CloudEvent<Data = unknown> = CloudEventV1<Data>;

/** An event to send. `id`, `type`, `source` and `specversion` are filled in where they are missing. */
export interface EventInit<Data = unknown> {
  type?: string;
  source?: string;
  id?: string;
  specversion?: string;
  subject?: string;
  time?: string | Date;
  datacontenttype?: string;
  dataschema?: string;
  data?: Data;
  [extension: string]: unknown;
}

export interface ReplyEvent<Data = unknown> extends EventInit<Data> {
  readonly [EVENT]: true;
}

/** The attributes that a function's events get unless they have their own. */
export interface EventDefaults {
  responseType: string;
  responseSource: string;
}

/** Its prototype tells an event from data that only looks like one. */
class MarkedEvent {
  get [EVENT](): true {
    return true;
  }
}

export function emptyEvent(): Record<string, unknown> {
  return new MarkedEvent() as unknown as Record<string, unknown>;
}

/** Builds an event for a function to return or yield. A plain object would be sent as data. */
export function cloudEvent<Data = undefined>(init: EventInit<Data>): ReplyEvent<Data> {
  const event = emptyEvent();
  for (const name of Object.keys(init)) {
    if (name !== "__proto__") event[name] = init[name];
  }
  return event as ReplyEvent<Data>;
}

/** True for our own events and for the `cloudevents` SDK's, which we know without loading it. */
export function isEvent(value: unknown): value is EventInit {
  if (typeof value !== "object" || value === null) return false;
  const candidate = value as ReplyEvent;
  return candidate[EVENT] === true || (typeof candidate.cloneWith === "function" && "specversion" in value);
}
