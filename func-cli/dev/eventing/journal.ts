import type { LogRecord } from "../../../runtime/log.ts";
import { causeHeaders } from "./cause.ts";
import type { Limits } from "./limits.ts";
import { bytesOf, claimsToBeEvent, type Parcel, parcelOf } from "./parcel.ts";
import { payloadOf } from "./payload.ts";
import type { Attempt, CallRecord, Delivery, DirectCall, Entry, Wire } from "./types.ts";
import type { Route } from "./wiring.ts";

export type Heading = Pick<Entry, "origin" | "cause" | "from">;

/** What a replay needs, and the page is not shown. */
export interface Original {
  message: Wire & { size?: number };
  project?: string;
  /** Set where a replay goes to one subscriber alone. */
  again?: { route: Route; parcel: Parcel };
}

interface Held {
  entry: Entry;
  original: Original;
  bytes: number;
}

/** The latest calls and events, and what became of each. */
export class Journal {
  readonly #held = new Map<number, Held>();
  readonly #listeners = new Set<(entry: Entry) => void>();
  readonly #limits: Limits;
  readonly #nodeOf: (project: string, path: string) => string;
  #lastId = 0;
  #bytes = 0;

  constructor(limits: Limits, nodeOf: (project: string, path: string) => string) {
    this.#limits = limits;
    this.#nodeOf = nodeOf;
  }

  /** Oldest first. */
  entries(): Entry[] {
    return Array.from(this.#held.values(), ({ entry }) => entry);
  }

  get(id: number): Entry | undefined {
    return this.#held.get(id)?.entry;
  }

  original(id: number): Original | undefined {
    return this.#held.get(id)?.original;
  }

  /** Hears of each new or changed entry. Gives the way to stop. */
  subscribe(listener: (entry: Entry) => void): () => void {
    this.#listeners.add(listener);
    return (): void => void this.#listeners.delete(listener);
  }

  add(fields: Omit<Entry, "id" | "time" | "payload">, original: Original): Entry {
    const payload = payloadOf(original.message, this.#limits.shownBytes);
    const entry = { id: ++this.#lastId, time: Date.now(), ...fields, payload };
    this.#held.set(entry.id, { entry, original, bytes: 0 });
    this.changed(entry, bytesOf(original.message.body).length + JSON.stringify(entry).length);
    return entry;
  }

  /** Call after changing an entry, with how much it grew. */
  changed(entry: Entry, bytes: number = 0): void {
    const held = this.#held.get(entry.id);
    if (!held) return;
    held.bytes += bytes;
    this.#bytes += bytes;
    for (const listener of this.#listeners) listener(entry);
    for (const [id, oldest] of this.#held) {
      if (this.#held.size <= this.#limits.entries && this.#bytes <= this.#limits.historyBytes) break;
      this.#held.delete(id);
      this.#bytes -= oldest.bytes;
    }
  }

  /** Files a line under the latest delivery of its event, or else the latest call of its function. */
  addLog(project: string, record: LogRecord): void {
    if (record.function === undefined && record.eventId === undefined) return;
    const places = [`function:${project}/${record.function}`, `project:${project}`];
    for (const entry of this.entries().reverse()) {
      if (entry.attributes?.id !== record.eventId) continue;
      const [delivery] = places.flatMap((place) => entry.deliveries.filter(({ to }) => to === place));
      if (!delivery) continue;
      if (delivery.logs.length >= this.#limits.logsShown) return;
      const { logBytes } = this.#limits;
      const { length } = JSON.stringify(record);
      const { time, level, message } = record;
      delivery.logs.push(
        length > logBytes ? { time, level, message: `${message.slice(0, logBytes)}…` } : record,
      );
      this.changed(entry, Math.min(length, logBytes));
      return;
    }
  }

  recordCall(call: DirectCall, heading: Heading = { origin: "outside" }): CallRecord & { id: number } {
    const { project, method, path, headers } = call;
    const { shownBytes } = this.#limits;
    const to = this.#nodeOf(project, path);
    const attempt: Attempt = { time: Date.now() };
    const delivery: Delivery = { to, state: "pending", attempts: [attempt], attemptCount: 1, logs: [] };
    const original: Original = { message: { headers, body: call.body, size: call.size }, project };
    const fields = { ...heading, ...kindOf(call), to, request: { method, path }, deliveries: [delivery] };
    const entry = this.add(fields, original);
    return {
      id: entry.id,
      headers: causeHeaders(entry.id, headers.baggage),
      setBody: (body: Uint8Array, size?: number): void => {
        original.message = { headers, body, size };
        Object.assign(entry, kindOf(original.message), { payload: payloadOf(original.message, shownBytes) });
        this.changed(entry, body.length + entry.payload.body.length);
      },
      end: (answer: Parameters<CallRecord["end"]>[0]): void => {
        attempt.durationMs = Date.now() - attempt.time;
        if ("error" in answer) attempt.error = answer.error;
        else Object.assign(attempt, { status: answer.status, response: payloadOf(answer, shownBytes) });
        delivery.state = (attempt.status ?? 500) < 400 ? "delivered" : "dropped";
        this.changed(entry, JSON.stringify(attempt).length);
      },
    };
  }
}

function kindOf(message: Wire): Pick<Entry, "kind" | "attributes"> {
  try {
    if (claimsToBeEvent(message)) return { kind: "event", attributes: parcelOf(message).attributes };
  } catch {
    // The function's answer says what is wrong with it.
  }
  return { kind: "call" };
}
