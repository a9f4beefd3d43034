import { randomUUID } from "node:crypto";
import { messageOf } from "../../errors.ts";
import { nextTime } from "./next-time.ts";
import { type Parcel, parcelOf } from "./parcel.ts";
import type { Ping, Route } from "./wiring.ts";

/** Timers stand still while a laptop sleeps, so the clock is read again this often. */
const LONGEST_NAP_MS = 30_000;

export function pingEvent({ source, contentType, data }: Ping): Parcel {
  const headers = {
    "ce-specversion": "1.0",
    "ce-id": randomUUID(),
    "ce-type": "dev.knative.sources.ping",
    "ce-source": source,
    "ce-time": new Date().toISOString(),
    ...(contentType && { "content-type": contentType }),
  };
  return parcelOf({ headers, body: data });
}

/** Fires each schedule on time. One that a reload leaves as it was keeps its timer. */
export class Scheduler {
  readonly #clocks = new Map<string, { timer?: NodeJS.Timeout }>();
  readonly #fire: (id: string) => void;
  readonly #warn: (message: string) => void;

  constructor(fire: (id: string) => void, warn: (message: string) => void) {
    this.#fire = fire;
    this.#warn = warn;
  }

  update(routes: readonly Route[]): void {
    const wanted = new Map(
      routes.flatMap(({ id, ping }) =>
        ping ? [[`${id} ${ping.schedule} ${ping.timezone}`, { id, ping }]] : [],
      ),
    );
    for (const [key, { timer }] of this.#clocks) {
      if (wanted.has(key)) continue;
      clearTimeout(timer);
      this.#clocks.delete(key);
    }
    for (const [key, { id, ping }] of wanted) {
      if (this.#clocks.has(key)) continue;
      this.#run(key, id, ping).catch((error: unknown) =>
        this.#warn(`The ${id} will not fire: ${messageOf(error)}`),
      );
    }
  }

  async #run(key: string, id: string, ping: Ping): Promise<void> {
    const clock: { timer?: NodeJS.Timeout } = {};
    this.#clocks.set(key, clock);
    for (;;) {
      const due = await nextTime(ping, Date.now());
      if (this.#clocks.get(key) !== clock) return;
      while (Date.now() < due) {
        await new Promise((resolve) => {
          clock.timer = setTimeout(resolve, Math.min(due - Date.now(), LONGEST_NAP_MS)).unref();
        });
      }
      this.#fire(id);
    }
  }
}
