// What the server and the page say to each other. Both compile it, so it imports nothing.

/** The page keeps no more entries than this, the newest. */
export const MAX_ITEMS = 300;

export interface FlowNode {
  id: string;
  kind: "source" | "broker" | "channel" | "trigger" | "function" | "dead-letter" | "sink";
  caption: string;
  /** May be empty. */
  label: string;
  details: string[];
}

export interface FlowEdge {
  from: string;
  to: string;
  kind: "delivery" | "reply" | "emit" | "dead-letter";
}

/** A way to fill the form. One without `attributes` is a plain call. */
export interface Preset {
  label: string;
  attributes?: Record<string, string>;
  data: string;
}

export interface Target {
  /** Its node's. */
  id: string;
  group: string;
  label: string;
  /** May be relative to the page. A schedule has none: it takes no message, and only fires. */
  url?: string;
  presets: Preset[];
}

export interface Overview {
  projects: string[];
  nodes: FlowNode[];
  edges: FlowEdge[];
  targets: Target[];
  problems: { project: string; text: string }[];
}

export interface Body {
  text: string;
  /** Says that it is base64, or cut short. */
  remark?: string | undefined;
}

export interface Try {
  durationMs?: number | undefined;
  status?: number | undefined;
  error?: string | undefined;
  waitMs?: number | undefined;
  answer?: Body | undefined;
}

export interface Leg {
  to: string;
  via?: string | undefined;
  state: "pending" | "delivered" | "dead-lettered" | "dropped";
  /** The latest of `tryCount`. */
  tries: Try[];
  tryCount: number;
  note?: string | undefined;
  logs: { time: string; level: string; text: string }[];
}

/** A call or an event on the timeline. */
export interface Item {
  id: number;
  time: number;
  /** The first item of the chain of replies, emits and dead letters that it belongs to. */
  flow: number;
  title: string;
  origin: string;
  isDeadLetter: boolean;
  fields: Record<string, string>;
  body: Body;
  legs: Leg[];
  note?: string | undefined;
}

/** One server-sent event. Each connection starts with `isFirst`, and with all that there is. */
export interface Update {
  isFirst: boolean;
  overview?: Overview | undefined;
  items: Item[];
}

export interface Message {
  headers: Record<string, string>;
  body: string;
}

export interface Sent {
  entry?: number;
  problem?: string;
}
