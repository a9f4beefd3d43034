import type { Message, Reply } from "../rig/connection.ts";
import type { Payloads } from "./payloads.ts";

/** One request, and the check of its answer, which throws. */
export interface Case {
  message: Message;
  /** The number of events, where it is not one. */
  events?: number;
  check(reply: Reply): void;
}

/** By name: how many in 100,000 requests, roughly, and how to make one. */
export type Kinds = Record<string, [weight: number, make: (payloads: Payloads) => Case]>;
