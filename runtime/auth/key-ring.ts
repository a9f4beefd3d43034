import { messageOf, RetryLater, StartError } from "../errors.ts";
import type { Log } from "../log.ts";
import { KeysOutOfReach, readLocation } from "./key-location.ts";
import { importKeys, type Key, type KeyUse } from "./keys.ts";

export interface KeySource {
  /** The name of the setting, for messages. */
  setting: string;
  value: string;
  isLocation: boolean;
  use: KeyUse;
  algorithms: string[];
}

/** How long a withdrawn key may still be trusted. */
const MAX_AGE_MS = 5 * 60_000;
/** Anyone can send a token with an unknown key, so callers must not decide how often we read. */
const PAUSE_MS = 5000;

/** The keys of one setting, read again as they age or rotate. It keeps no timer, since a platform may freeze. */
export class KeyRing {
  readonly #source: KeySource;
  readonly #log: Log;
  #keys: Key[] = [];
  #readAt = Number.NEGATIVE_INFINITY;
  #triedAt = Number.NEGATIVE_INFINITY;
  #hasFailed = false;
  #reading: Promise<void> | undefined;

  constructor(source: KeySource, log: Log) {
    this.#source = source;
    this.#log = log;
  }

  /** A server that is down does not stop start-up, or its outage would take the public functions too. */
  async open(): Promise<void> {
    try {
      await this.#read();
    } catch (error) {
      if (!(error instanceof KeysOutOfReach)) throw new StartError(this.#describe(error));
      this.#log.warn(this.#describe(error));
    }
  }

  /** Gives what `attempt` makes of the keys. If that is nothing, it may get newer keys to try. */
  async use<T>(attempt: (keys: Key[]) => Promise<T | undefined>): Promise<T | undefined> {
    if (!this.#source.isLocation) return attempt(this.#keys);
    const known = isWithin(this.#readAt, MAX_AGE_MS) ? this.#keys : undefined;
    const result = known && (await attempt(known));
    if (result !== undefined) return result;
    await this.#refresh();
    if (this.#hasFailed) {
      throw new RetryLater("The token cannot be checked now.", { afterSeconds: PAUSE_MS / 1000 });
    }
    return this.#keys === known ? undefined : attempt(this.#keys);
  }

  async #refresh(): Promise<void> {
    if (!this.#reading && !isWithin(this.#triedAt, PAUSE_MS)) {
      this.#reading = this.#read()
        .catch((error: unknown): void => this.#log.warn(this.#describe(error)))
        .finally((): void => {
          this.#reading = undefined;
        });
    }
    await this.#reading;
  }

  async #read(): Promise<void> {
    const { value, isLocation, use, algorithms } = this.#source;
    try {
      this.#keys = await importKeys(isLocation ? await readLocation(value) : value, use, algorithms);
      this.#readAt = Date.now();
      this.#hasFailed = false;
    } catch (error) {
      this.#hasFailed = true;
      throw error;
    } finally {
      this.#triedAt = Date.now();
    }
  }

  #describe(error: unknown): string {
    return `${this.#source.setting} ${messageOf(error)}.`;
  }
}

/** False too if the clock has been set back. */
function isWithin(since: number, milliseconds: number): boolean {
  const elapsed = Date.now() - since;
  return elapsed >= 0 && elapsed < milliseconds;
}
