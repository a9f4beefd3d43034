import fc from "fast-check";
import { Bulkhead, CircuitBreaker } from "funqy/resilience";
import { afterEach, beforeEach, expect, test, vi } from "vitest";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const RUNS = { seed: 20_261, numRuns: 100 };
const schedules = (...actions: string[]) =>
  fc.array(fc.tuple(fc.constantFrom(...actions), fc.nat(20)), { minLength: 30, maxLength: 80 });

/** Calls that run until the schedule ends them. `states` is what can be seen of each from outside. */
function rig(guard) {
  const states: string[] = [];
  const ends = [];
  const callers: AbortController[] = [];
  const guarded = guard((id: number) => {
    states[id] = "running";
    return new Promise((resolve, reject) => {
      ends[id] = { succeed: resolve, fail: () => reject(new Error()), skip: () => reject(new RangeError()) };
    });
  });
  return {
    states,
    call() {
      const id = states.push("waiting") - 1;
      callers[id] = new AbortController();
      const end = (result) => {
        states[id] = /Exception$/.test(result?.name) ? "refused" : "over";
      };
      guarded(id, callers[id].signal).then(end, end);
      return id;
    },
    cancel: (id: number) => callers[id].abort(),
    end: (id: number, how: string) => ends[id][how](),
    async settle() {
      for (let turn = 0; turn < 15; turn++) await undefined;
    },
  };
}

test("a breaker admits exactly the calls that its model does", async () => {
  const limits = fc.record({
    requestVolumeThreshold: fc.integer({ min: 1, max: 4 }),
    failureRatio: fc.constantFrom(0.25, 0.5, 0.75, 1),
    delay: fc.constantFrom(0, 5, 20),
    successThreshold: fc.integer({ min: 1, max: 3 }),
  });
  const steps = schedules("call", "call", "call", "succeed", "fail", "fail", "skip", "cancel", "wait");
  const moves = new Set<string>();
  const property = fc.asyncProperty(limits, steps, async (options, schedule) => {
    const real = rig((fn) => CircuitBreaker({ ...options, skipOn: [RangeError] }, fn));
    const expected: string[] = [];
    let [state, since, now, results, admitted] = ["closed", 0, 0, [], []];
    function enter(next: string) {
      moves.add(`${state} to ${next}`);
      [state, since, results, admitted] = [next, now, [], []];
    }
    for (const [action, n] of schedule) {
      const running = [...expected.keys()].filter((id) => expected[id] === "running");
      if (action === "wait") {
        now += n;
        vi.advanceTimersByTime(n);
      } else if (action === "call") {
        if (state === "open" && now - since >= options.delay) enter("half");
        const isAdmitted =
          state === "closed" || (state === "half" && admitted.length < options.successThreshold);
        const id = real.call();
        expected[id] = isAdmitted ? "running" : "refused";
        if (isAdmitted) admitted.push(id);
      } else if (running.length > 0) {
        const id = running[n % running.length];
        expected[id] = "over";
        if (action === "cancel") {
          real.cancel(id);
          admitted = admitted.filter((other) => other !== id);
        }
        real.end(id, action === "cancel" ? "fail" : action);
        if (admitted.includes(id)) {
          results.push(action);
          const size = options.requestVolumeThreshold;
          const failures = results.slice(-size).filter((each) => each === "fail").length;
          if (
            state === "half"
              ? action === "fail"
              : results.length >= size && failures >= size * options.failureRatio
          )
            enter("open");
          else if (state === "half" && results.length === options.successThreshold) enter("closed");
        }
      }
      await real.settle();
      expect(real.states.join()).toBe(expected.join());
    }
  });
  await fc.assert(property, RUNS);
  expect([...moves].sort()).toEqual(["closed to open", "half to closed", "half to open", "open to half"]);
});

test("a bulkhead runs, queues and refuses exactly as its model does", async () => {
  const size = fc.integer({ min: 1, max: 3 });
  const steps = schedules("call", "call", "call", "succeed", "fail", "cancel");
  const seen = new Set<string>();
  const property = fc.asyncProperty(size, size, steps, async (value, waitingTaskQueue, schedule) => {
    const real = rig((fn) => Bulkhead({ value, waitingTaskQueue }, fn));
    const expected: string[] = [];
    // Those admitted and not over, oldest first. The first `value` of them run.
    const line: number[] = [];
    for (const [action, n] of schedule) {
      if (action === "call") {
        const id = real.call();
        expected[id] = "refused";
        if (line.length < value + waitingTaskQueue) line.push(id);
      } else if (line.length > 0) {
        const at = n % (action === "cancel" ? line.length : Math.min(line.length, value));
        if (action === "cancel") real.cancel(line[at]);
        else real.end(line[at], action);
        if (action !== "cancel" || at >= value) expected[line.splice(at, 1)[0]] = "over";
      }
      for (const [at, id] of line.entries()) expected[id] = at < value ? "running" : "waiting";
      await real.settle();
      expect(real.states.join()).toBe(expected.join());
      for (const each of expected) seen.add(each);
    }
  });
  await fc.assert(property, RUNS);
  expect(seen.size).toBe(4);
});
