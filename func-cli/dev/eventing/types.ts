import type { LogRecord } from "../../../runtime/log.ts";
import type { MarkerInfo } from "../../../runtime/marker-info.ts";
import type { TriggerFilters } from "../../cesql/trigger-filter.ts";
import type { Project } from "../../project/index.ts";

export interface FunctionInfo {
  name: string;
  /** JSON Schema. */
  input?: object;
  output?: object;
}

/** A running project. */
export interface Member {
  project: Project;
  markers: readonly MarkerInfo[];
  /** Takes deliveries, and holds them during a reload. `isMeshDelivery` tells them from direct calls. */
  url: string;
  functions: readonly FunctionInfo[];
}

/** An HTTP message as it travels: header names in lower case, and the bytes untouched. */
export interface Wire {
  headers: Record<string, string>;
  body?: Uint8Array | string | undefined;
}

export interface TopologyNode {
  /**
   * `broker:NAME`, `channel:NAME`, `function:PROJECT/NAME`, `project:PROJECT` (routes by type, and emits),
   * `trigger:…`, `subscription:…`, `schedule:PROJECT/NAME`, `kafka:PROJECT/NAME`, `url:…` or `absent:…`.
   */
  id: string;
  kind:
    | "broker"
    | "channel"
    | "trigger"
    | "subscription"
    | "schedule"
    | "kafka"
    | "function"
    | "project"
    | "url"
    | "absent";
  label: string;
  project?: string;
  /** A schedule's cron, a source's topics, or why an absent one is not called. */
  detail?: string;
  filters?: TriggerFilters;
  /** On a function. */
  info?: FunctionInfo;
  marker?: MarkerInfo;
}

export interface TopologyEdge {
  from: string;
  to: string;
  kind: "delivers" | "reply" | "emit" | "dead-letter";
}

export interface Topology {
  nodes: TopologyNode[];
  edges: TopologyEdge[];
}

export interface KafkaSource {
  /** Its node, which stays the same across reloads. */
  id: string;
  project: string;
  /** As in func.yaml. */
  name: string;
  /** The KafkaSource's own name and namespace, which are part of each event's `source`. */
  resourceName: string;
  namespace: string;
  topics: string[];
  /** The deployed one's. A local consumer must not join it. */
  consumerGroup: string;
  initialOffset: "latest" | "earliest";
  ordering: "ordered" | "unordered";
  keyType: "string" | "int" | "float" | "byte-array";
}

/** A message as it is shown. It is plain JSON, as is all of an Entry. */
export interface Payload {
  headers: Record<string, string>;
  /** The start of the body. */
  body: string;
  encoding: "text" | "base64";
  /** Of the whole body, in bytes. */
  size: number;
  isCut: boolean;
}

export interface Attempt {
  /** Milliseconds since 1970. */
  time: number;
  /** Absent while it runs. */
  durationMs?: number;
  /** Absent if there was no answer. */
  status?: number;
  error?: string;
  response?: Payload;
  /** The backoff before the next attempt. */
  waitMs?: number;
}

export type Outcome = "delivered" | "dead-lettered" | "dropped";

export interface Delivery {
  /** The node of the Trigger, Subscription or source. */
  via?: string;
  to: string;
  state: "pending" | Outcome;
  /** The latest, if there were very many. */
  attempts: Attempt[];
  attemptCount: number;
  /** The ids of the entries that it led to. */
  reply?: number;
  deadLetter?: number;
  note?: string;
  logs: LogRecord[];
}

export interface Entry {
  id: number;
  time: number;
  kind: "call" | "event";
  origin: "outside" | "emit" | "reply" | "schedule" | "kafka" | "dead-letter" | "replay";
  /** The entry that it answers, repeats or was emitted for. */
  cause?: number;
  /** Nodes. */
  from?: string;
  to: string;
  /** On a request made straight to a project. */
  request?: { method: string; path: string };
  /** An event's attributes. */
  attributes?: Record<string, string>;
  payload: Payload;
  deliveries: Delivery[];
  /** Why it went nowhere, or would not in a cluster. */
  note?: string;
}

/** A request that a front passes straight to its project. */
export interface DirectCall extends Wire {
  project: string;
  method: string;
  path: string;
  /** The whole body's, if `body` is only its start. Such a call cannot be replayed. */
  size?: number;
}

export interface CallRecord {
  /** Add these to the proxied request, so that what the call emits is shown under it. */
  headers: Record<string, string>;
  /** For a front that learns the body as it streams by. */
  setBody(body: Uint8Array, size?: number): void;
  end(answer: (Wire & { status: number; size?: number }) | { error: string }): void;
}

/** What became of `send` or `replay`. A status of 400 or more with no entry is a refusal. */
export interface Receipt {
  status: number;
  entry?: number;
  problem?: string;
}
