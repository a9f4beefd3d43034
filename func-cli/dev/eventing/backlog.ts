import type { Limits } from "./limits.ts";

interface Lane {
  running: number;
  waiting: (() => void)[];
}

/** The work that is under way: how much there is, whose turn it is, and when none is left. */
export class Backlog {
  readonly #limits: Limits;
  readonly #lanes = new Map<string, Lane>();
  #events = 0;
  #bytes = 0;
  #idlers: (() => void)[] = [];

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  hasRoomFor(bytes: number): boolean {
    return this.#events < this.#limits.pendingEvents && this.#bytes + bytes <= this.#limits.pendingBytes;
  }

  /** Counts one event until its work ends. */
  async hold<T>(bytes: number, work: () => Promise<T>): Promise<T> {
    this.#events++;
    this.#bytes += bytes;
    try {
      return await work();
    } finally {
      this.#bytes -= bytes;
      if (--this.#events === 0) for (const wake of this.#idlers.splice(0)) wake();
    }
  }

  /** Each route has a lane of its own, so that a slow subscriber holds up no other. */
  async inTurn<T>(name: string, work: () => Promise<T>): Promise<T> {
    const lane = this.#lanes.get(name) ?? { running: 0, waiting: [] };
    this.#lanes.set(name, lane);
    if (lane.running < this.#limits.concurrency) lane.running++;
    else await new Promise<void>((resolve) => lane.waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = lane.waiting.shift();
      if (next) next();
      else if (--lane.running === 0) this.#lanes.delete(name);
    }
  }

  async idle(): Promise<void> {
    if (this.#events > 0) await new Promise<void>((resolve) => this.#idlers.push(resolve));
  }
}
