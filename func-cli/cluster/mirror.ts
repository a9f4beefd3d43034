import { setTimeout as sleep } from "node:timers/promises";
import type { CliError } from "../errors.ts";
import type { Client, Selection } from "./client.ts";
import { hasStatus, mayPass } from "./failures.ts";
import type { LiveObject } from "./objects.ts";

const RECONNECT_DELAY_MS = 500;

/** A local copy of some objects, kept current across dropped connections. */
export class Mirror {
  /** Why the copy may be out of date. */
  outage: CliError | undefined;
  #objects: Map<string, LiveObject>;
  readonly #selection: Selection;

  constructor(selection: Selection, known: LiveObject[]) {
    this.#selection = selection;
    this.#objects = byName(known);
  }

  get(name: string): LiveObject | undefined {
    return this.#objects.get(name);
  }

  all(): LiveObject[] {
    return [...this.#objects.values()];
  }

  /** Runs until `signal` aborts. Rejects only on a failure that waiting will not cure. */
  async follow(client: Client, signal: AbortSignal, onChange: () => void): Promise<void> {
    let mayWatch = true;
    while (!signal.aborted) {
      try {
        // Listing anew each time also covers a resource version that has expired.
        const { items, resourceVersion } = await client.list(this.#selection, signal);
        this.#objects = byName(items);
        this.outage = undefined;
        onChange();
        if (mayWatch) mayWatch = await this.#watch(client, resourceVersion, signal, onChange);
      } catch (error) {
        if (signal.aborted) return;
        if (!mayPass(error)) throw error;
        this.outage = error;
      }
      await sleep(RECONNECT_DELAY_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  /** False if the user's role allows no watch, which leaves polling. */
  async #watch(
    client: Client,
    resourceVersion: string | undefined,
    signal: AbortSignal,
    onChange: () => void,
  ): Promise<boolean> {
    try {
      for await (const { type, object } of client.watch(this.#selection, resourceVersion, signal)) {
        if (type === "DELETED") this.#objects.delete(object.metadata.name);
        else this.#objects.set(object.metadata.name, object);
        onChange();
      }
    } catch (error) {
      if (hasStatus(error, 403, 405)) return false;
      // Whether the cluster is really gone shows in the next list.
      if (!mayPass(error) && !hasStatus(error, 410)) throw error;
    }
    return true;
  }
}

function byName(objects: LiveObject[]): Map<string, LiveObject> {
  return new Map(objects.map((object) => [object.metadata.name, object]));
}
