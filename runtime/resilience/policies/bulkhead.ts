import { BulkheadException } from "../errors.ts";
import { wholeFrom } from "../option-types.ts";
import type { CommonOptions, Policy, Runner } from "../policy.ts";
import type { Recorder } from "../recorder.ts";
import { waitFor } from "../signals.ts";

export interface BulkheadOptions extends CommonOptions {
  /** How many calls run at once. Default: 10. */
  value?: number;
  /** How many more wait their turn. Default: 10. */
  waitingTaskQueue?: number;
}

export const BULKHEAD: Policy<BulkheadOptions> = {
  kind: "Bulkhead",
  types: { value: wholeFrom(1), waitingTaskQueue: wholeFrom(1) },
  start({ value: slots = 10, waitingTaskQueue = 10 }: BulkheadOptions, record: Recorder): Runner {
    const queue = new Set<() => void>();
    let taken = 0;
    /** Milliseconds, weighted towards the latest calls. */
    let usualRun: number | undefined;

    async function waitForSlot(signal: AbortSignal | undefined): Promise<void> {
      record.move("bulkhead_executionsWaiting", 1);
      try {
        await waitFor(signal, (done): (() => void) => {
          queue.add(done);
          return (): void => void queue.delete(done);
        });
      } finally {
        record.move("bulkhead_executionsWaiting", -1);
      }
    }

    /** Straight to the first in the queue, so that no newcomer gets in between. */
    function passSlotOn(): void {
      const [first] = queue;
      if (first) {
        queue.delete(first);
        first();
      } else taken--;
    }

    return async (next, signal): Promise<unknown> => {
      const isFull = taken === slots && queue.size === waitingTaskQueue;
      record.count("bulkhead_calls_total", { bulkheadResult: isFull ? "rejected" : "accepted" });
      if (isFull) {
        const afterSeconds = Math.min(Math.max(Math.ceil((usualRun ?? 0) / 1000), 1), 60);
        throw new BulkheadException("Too many calls are in progress.", { afterSeconds });
      }
      const arrived = performance.now();
      if (taken < slots) taken++;
      else await waitForSlot(signal);
      record.timeSince("bulkhead_waitingDuration_seconds", arrived);
      record.move("bulkhead_executionsRunning", 1);
      const began = performance.now();
      try {
        return await next(signal);
      } finally {
        const run = performance.now() - began;
        usualRun = 0.8 * (usualRun ?? run) + 0.2 * run;
        record.move("bulkhead_executionsRunning", -1);
        record.timeSince("bulkhead_runningDuration_seconds", began);
        passSlotOn();
      }
    };
  },
};
