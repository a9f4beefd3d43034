import { messageOf, quote } from "../errors.ts";
import type { Log } from "../log.ts";
import { DiscoveryError } from "./error.ts";
import { isUsable, keepIdentities } from "./instance.ts";
import type { Discovery, Instance } from "./types.ts";
import { after, untilAborted } from "./waiting.ts";

interface ListOptions {
  refreshMs: number;
  timeoutMs?: number | undefined;
  secure?: boolean | undefined;
}

/** How long callers wait for a refresh when they could have the last list. */
const PATIENCE_MS = 1000;
/** How soon an empty list or a failed lookup is tried again. Failures in a row double it. */
const RETRY_MS = 1000;
const LONGEST_RETRY_MS = 30_000;

/** One service's instances, cached. Only use refreshes them, so no timer runs between calls. */
export class InstanceList {
  readonly #service: string;
  readonly #discovery: Discovery;
  readonly #log: Log;
  readonly #options: ListOptions;
  #instances: readonly Instance[] | undefined;
  /** By the wall clock, which also runs while a platform has the process frozen. */
  #staleAt = 0;
  #failures = 0;
  #lookup: { ready: Promise<void>; abort: AbortController } | undefined;
  /** What the watch has said since the running lookup began, whose answer may be older. */
  #news = { hasList: false, hasChanged: false };
  #stopWatching: (() => void) | undefined;
  #isClosed = false;

  constructor(service: string, discovery: Discovery, log: Log, options: ListOptions) {
    this.#service = service;
    this.#discovery = discovery;
    this.#log = log;
    this.#options = options;
  }

  /** The list, if it needs no lookup. */
  fresh(): readonly Instance[] | undefined {
    return Date.now() < this.#staleAt ? this.#instances : undefined;
  }

  /** Rejects only if no lookup has ever succeeded. */
  async get(): Promise<readonly Instance[]> {
    if (!this.fresh()) await (this.#lookup ?? this.#begin()).ready;
    return this.#instances ?? [];
  }

  close(): void {
    this.#isClosed = true;
    this.#stopWatching?.();
    this.#stopWatching = undefined;
    this.#lookup?.abort.abort(new Error("The app has stopped."));
  }

  #begin(): { ready: Promise<void> } {
    const abort = new AbortController();
    const ready = new Promise<void>((resolve, reject) => {
      // A registry that failed last time is not waited for again.
      const patience = this.#failures > 0 ? 0 : PATIENCE_MS;
      const cancel = this.#instances?.length ? after(patience, resolve) : undefined;
      this.#refresh(abort)
        .finally(() => {
          this.#lookup = undefined;
          cancel?.();
        })
        .then(resolve, reject);
    });
    this.#lookup = { ready, abort };
    return this.#lookup;
  }

  async #refresh(abort: AbortController): Promise<void> {
    const { timeoutMs } = this.#options;
    const giveUp = (): void => abort.abort(new Error(`No answer came in ${timeoutMs} ms.`));
    const cancel = timeoutMs === undefined ? undefined : after(timeoutMs, giveUp);
    const news = { hasList: false, hasChanged: false };
    this.#news = news;
    try {
      if (!this.#isClosed) this.#stopWatching ??= this.#discovery.watch?.((list) => this.#changed(list));
      const found = await untilAborted(Promise.resolve(this.#discovery.lookup(abort.signal)), abort.signal);
      if (!news.hasList) this.#accept(found);
      if (news.hasChanged) this.#staleAt = 0;
    } catch (error) {
      if (!news.hasList) this.#fail(error);
    } finally {
      cancel?.();
    }
  }

  #changed(instances: readonly Instance[] | undefined): void {
    this.#news.hasChanged = !instances;
    this.#news.hasList ||= !!instances;
    if (instances) this.#accept(instances);
    else this.#staleAt = 0;
  }

  #accept(found: readonly Instance[]): void {
    const { refreshMs, secure } = this.#options;
    const usable = found.filter(isUsable).map((each) => (secure === undefined ? each : { ...each, secure }));
    if (usable.length < found.length)
      this.#log.warn("Instances with no valid host and port are left out", {
        service: this.#service,
        count: found.length - usable.length,
      });
    this.#instances = keepIdentities(this.#instances ?? [], usable);
    this.#failures = 0;
    this.#staleAt = Date.now() + (usable.length > 0 ? refreshMs : Math.min(refreshMs, RETRY_MS));
  }

  #fail(error: unknown): void {
    if (this.#failures === 0 && !this.#isClosed)
      this.#log.warn("A service's lookup failed", { service: this.#service, error });
    const wait = Math.min(RETRY_MS * 2 ** this.#failures++, LONGEST_RETRY_MS, this.#options.refreshMs);
    this.#staleAt = Date.now() + wait;
    if (this.#instances) return;
    const message = `Cannot look up the service ${quote(this.#service)}: ${messageOf(error)}`;
    throw new DiscoveryError(this.#service, message, { cause: error });
  }
}
