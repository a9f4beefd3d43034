import { TraceFlags } from "@opentelemetry/api";
import type { ReadableSpan, SpanProcessor } from "@opentelemetry/sdk-trace";
import type { Refused } from "../http/sink.ts";
import type { Log } from "../log.ts";
import type { Batching } from "./settings.ts";

type Post = (spans: ReadableSpan[]) => Promise<Refused | undefined>;

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 30_000;
const STOP_WAIT_MS = 2000;
const ABANDONED_AFTER_MS = 60_000;

/**
 * Holds ended spans and sends them in batches. The SDK's own processor will not do: its flush misses
 * a batch that is on its way, and makes every call wait for a collector that hangs.
 */
export class SpanQueue implements SpanProcessor {
  readonly #post: Post;
  readonly #batching: Batching;
  readonly #log: Log;
  readonly #spans: ReadableSpan[] = [];
  #timer: ReturnType<typeof setTimeout> | undefined;
  #sending: Promise<void> | undefined;
  #postedAt = 0;
  #failures = 0;
  #pausedUntil = 0;
  /** No flush waits, until the collector has taken a batch in time again. */
  #isSlow = false;
  #isFull = false;

  constructor(post: Post, batching: Batching, log: Log) {
    this.#post = post;
    this.#batching = batching;
    this.#log = log;
  }

  onStart(): void {}

  onEnd(span: ReadableSpan): void {
    if (!(span.spanContext().traceFlags & TraceFlags.SAMPLED)) return;
    const { queueSize, batchSize } = this.#batching;
    if (this.#spans.length < queueSize) this.#spans.push(span);
    else if (!this.#isFull) {
      this.#isFull = true;
      this.#log.warn(`${queueSize} spans are waiting for the collector. Further ones are dropped.`);
    }
    if (this.#spans.length >= Math.min(batchSize, queueSize)) void this.#send();
    this.#schedule();
  }

  async forceFlush(): Promise<void> {
    const { flushMs } = this.#batching;
    const sending = this.#send();
    if (!sending || this.#isSlow || (await settlesWithin(sending, flushMs))) return;
    if (!this.#isSlow)
      this.#log.warn(`The collector took over ${flushMs} ms. Calls do not wait for it until it recovers.`);
    this.#isSlow = true;
  }

  async shutdown(): Promise<void> {
    this.#pausedUntil = 0;
    const sending = this.#send();
    if (sending) await settlesWithin(sending, STOP_WAIT_MS);
    this.#spans.length = 0;
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #schedule(): void {
    if (this.#timer !== undefined || this.#spans.length === 0) return;
    const waitMs = Math.max(this.#batching.delayMs, this.#pausedUntil - Date.now());
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (!this.#send()) this.#schedule();
    }, waitMs);
    // A number, on a host that is not Node.
    this.#timer.unref?.();
  }

  #send(): Promise<void> | undefined {
    // A Worker drops what a finished request left running, and that never settles.
    if (Date.now() - this.#postedAt > ABANDONED_AFTER_MS) this.#sending = undefined;
    if (!this.#sending && this.#spans.length > 0 && Date.now() >= this.#pausedUntil)
      this.#sending = this.#drain();
    return this.#sending;
  }

  async #drain(): Promise<void> {
    do {
      const batch = this.#spans.splice(0, this.#batching.batchSize);
      this.#postedAt = Date.now();
      const refused = await this.#post(batch);
      if (refused) {
        this.#pause(refused, batch);
        break;
      }
      if (this.#failures > 0) this.#log.info("The collector takes spans again");
      this.#failures = 0;
      if (Date.now() - this.#postedAt < this.#batching.flushMs) this.#isSlow = false;
    } while (this.#spans.length > 0);
    this.#isFull &&= this.#spans.length > 0;
    this.#sending = undefined;
    this.#schedule();
  }

  #pause({ reason, canRetry, retryAfterMs = 0 }: Refused, batch: ReadableSpan[]): void {
    if (this.#failures === 0) this.#log.warn(`The collector did not take spans: ${reason}.`);
    const backoff = Math.max(FIRST_PAUSE_MS * 2 ** this.#failures++, retryAfterMs);
    this.#pausedUntil = Date.now() + Math.min(backoff, LONGEST_PAUSE_MS);
    if (!canRetry) return;
    this.#spans.unshift(...batch);
    this.#spans.splice(this.#batching.queueSize);
  }
}

function settlesWithin(work: Promise<void>, ms: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    void work.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}
