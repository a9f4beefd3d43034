import type { App } from "../app.ts";
import type { Call } from "../call/call.ts";
import { type Fault, observe } from "../call/observe.ts";
import type { AroundHook } from "../functions/hooks.ts";
import type { Meter } from "./meter.ts";

const KINDS: Fault["kind"][] = ["refused", "retry", "failed"];

/** No label here comes from a caller, so the number of series is fixed at start. */
export function measureCalls({ functions }: App, meter: Meter): AroundHook {
  const each = { labels: ["function"] as const, maxSeries: functions.length * KINDS.length + 1 };
  const calls = meter.counter("funqy_calls_total", { ...each, help: "Calls that have ended." });
  const errors = meter.counter("funqy_errors_total", {
    ...each,
    labels: ["function", "kind"],
    help: "Calls that ended in an error.",
  });
  const running = meter.gauge("funqy_calls_in_progress", { ...each, help: "Calls that have not ended." });
  const durations = meter.histogram("funqy_call_duration_seconds", { ...each, help: "How long calls took." });

  // From zero, or `rate` would miss the first call.
  for (const { name } of functions) {
    calls.add(0, { function: name });
    running.set(0, { function: name });
    for (const kind of KINDS) errors.add(0, { function: name, kind });
  }

  return (call: Call, next: () => Promise<unknown>): Promise<unknown> => {
    const labels = { function: call.fn.name };
    const startedAt = performance.now();
    running.add(1, labels);
    return observe(call, next, {
      end(fault: Fault | undefined): void {
        running.add(-1, labels);
        calls.add(1, labels);
        durations.observe((performance.now() - startedAt) / 1000, labels);
        if (fault) errors.add(1, { ...labels, kind: fault.kind });
      },
    });
  };
}
