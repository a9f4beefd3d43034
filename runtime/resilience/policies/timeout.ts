import { TimeoutException } from "../errors.ts";
import { LONGEST_TIMER, milliseconds, numberFrom, UNIT, type Unit } from "../option-types.ts";
import type { CommonOptions, Policy, Runner } from "../policy.ts";
import type { Recorder } from "../recorder.ts";

export interface TimeoutOptions extends CommonOptions {
  /** The limit for each attempt, its time in a bulkhead's queue included. 0 is none. Default: 1000 ms. */
  value?: number;
  unit?: Unit;
}

export const TIMEOUT: Policy<TimeoutOptions> = {
  kind: "Timeout",
  types: { value: numberFrom(0), unit: UNIT },
  start({ value = 1000, unit }: TimeoutOptions, record: Recorder): Runner {
    const limit = Math.min(milliseconds(value, unit), LONGEST_TIMER);
    if (limit === 0) return (next, signal): Promise<unknown> => next(signal);
    return async (next, signal): Promise<unknown> => {
      const began = performance.now();
      const own = new AbortController();
      let timer: ReturnType<typeof setTimeout> | undefined;
      const expiry = new Promise<never>((_, reject): void => {
        timer = setTimeout((): void => {
          const error = new TimeoutException(`${record.method} took longer than ${limit} ms.`);
          reject(error);
          own.abort(error);
        }, limit);
      });
      try {
        // The joined signal outlives the attempt, so a body that is read later still stops with the call.
        return await Promise.race([
          expiry,
          next(signal ? AbortSignal.any([signal, own.signal]) : own.signal),
        ]);
      } finally {
        clearTimeout(timer);
        record.count("timeout_calls_total", { timedOut: own.signal.aborted });
        record.timeSince("timeout_executionDuration_seconds", began);
      }
    };
  },
};
