import { counts, type ErrorList, isCallersFault } from "../matching.ts";
import {
  ERRORS,
  LONGEST_TIMER,
  milliseconds,
  numberFrom,
  UNIT,
  type Unit,
  wholeFrom,
} from "../option-types.ts";
import type { CommonOptions, Policy, Runner } from "../policy.ts";
import type { Recorder } from "../recorder.ts";
import { waitFor } from "../signals.ts";

export interface RetryOptions extends CommonOptions {
  /** Attempts after the first, or -1 for no limit. Default: 3. */
  maxRetries?: number;
  /** The wait before a retry. Default: 0. */
  delay?: number;
  delayUnit?: Unit;
  /** No retry starts later than this after the call did. 0 is no limit. Default: 180000 ms. */
  maxDuration?: number;
  durationUnit?: Unit;
  /** Each wait is longer or shorter by up to this much. Default: 200 ms. */
  jitter?: number;
  jitterDelayUnit?: Unit;
  /** Exponential backoff: each delay is this many times the last. Default: 1. */
  factor?: number;
  /** Where the delay stops growing. Default: 60000 ms. */
  maxDelay?: number;
  maxDelayUnit?: Unit;
  /** Default: every error. InvalidInput is never retried. */
  retryOn?: ErrorList;
  /** Wins over `retryOn`. */
  abortOn?: ErrorList;
}

export const RETRY: Policy<RetryOptions> = {
  kind: "Retry",
  types: {
    maxRetries: wholeFrom(-1),
    delay: numberFrom(0),
    delayUnit: UNIT,
    maxDuration: numberFrom(0),
    durationUnit: UNIT,
    jitter: numberFrom(0),
    jitterDelayUnit: UNIT,
    factor: numberFrom(1),
    maxDelay: numberFrom(0),
    maxDelayUnit: UNIT,
    retryOn: ERRORS,
    abortOn: ERRORS,
  },
  conflict(options: RetryOptions): string | undefined {
    const { delay, maxDuration, factor, maxDelay } = timesOf(options);
    if (maxDuration <= delay) return "maxDuration must be longer than delay, or 0";
    if (factor > 1 && delay === 0) return "factor needs a delay to multiply";
    return factor > 1 && maxDelay < delay ? "maxDelay must be at least delay" : undefined;
  },
  start,
};

type Times = Record<"delay" | "maxDuration" | "jitter" | "factor" | "maxDelay", number>;

function timesOf(options: RetryOptions): Times {
  return {
    delay: milliseconds(options.delay ?? 0, options.delayUnit),
    maxDuration: milliseconds(options.maxDuration ?? 180_000, options.durationUnit) || Infinity,
    jitter: milliseconds(options.jitter ?? 200, options.jitterDelayUnit),
    factor: options.factor ?? 1,
    maxDelay: milliseconds(options.maxDelay ?? 60_000, options.maxDelayUnit),
  };
}

function waitAfter(retries: number, { delay, jitter, factor, maxDelay }: Times): number {
  const grown = factor > 1 ? Math.min(delay * factor ** retries, maxDelay) : delay;
  return Math.min(Math.max(grown + (Math.random() * 2 - 1) * jitter, 0), LONGEST_TIMER);
}

function start(options: RetryOptions, record: Recorder): Runner {
  const { maxRetries = 3, retryOn, abortOn } = options;
  const times = timesOf(options);
  return async (next, signal): Promise<unknown> => {
    const deadline = performance.now() + times.maxDuration;
    let retries = 0;
    let retryResult = "exceptionNotRetryable";
    try {
      for (;;) {
        try {
          const value = await next(signal);
          retryResult = "valueReturned";
          return value;
        } catch (error) {
          if (signal?.aborted || isCallersFault(error) || !counts(error, retryOn, abortOn)) throw error;
          const wait = waitAfter(retries, times);
          if (retries === maxRetries || performance.now() + wait >= deadline) {
            retryResult = retries === maxRetries ? "maxRetriesReached" : "maxDurationReached";
            throw error;
          }
          // A timer even for no wait, or endless retries would starve the event loop.
          await waitFor(signal, (done): (() => void) => {
            const timer = setTimeout(done, wait);
            return (): void => clearTimeout(timer);
          });
        }
        retries++;
        record.count("retry_retries_total");
      }
    } finally {
      record.count("retry_calls_total", { retried: retries > 0, retryResult });
    }
  };
}
