import { InvalidInput } from "funqy";
import {
  attemptSignal,
  Bulkhead,
  CircuitBreaker,
  Fallback,
  Retry,
  Timeout,
  TimeoutException,
} from "funqy/resilience";
import { testContext } from "funqy/testing";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => {
  expect(vi.getTimerCount()).toBe(0);
  vi.useRealTimers();
  vi.restoreAllMocks();
});

const never = () => new Promise(() => {});

/** The value or the error, once every timer has run. */
async function outcome(call: Promise<unknown>) {
  const settled = call.catch((error) => error);
  await vi.runAllTimersAsync();
  return settled;
}

async function attemptTimes(options, error: unknown = new Error("down")) {
  const start = performance.now();
  const times: number[] = [];
  const failing = Retry(options, async () => {
    times.push(performance.now() - start);
    throw error;
  });
  expect(await outcome(failing())).toBe(error);
  return times;
}

describe("Retry", () => {
  test.each([
    [{ delay: 100 }, [0, 100, 200, 300]],
    [{ maxRetries: 0 }, [0]],
    [{ maxRetries: 1, delay: 2, delayUnit: "SECONDS" }, [0, 2000]],
    [{ maxRetries: -1, delay: 400, maxDuration: 1, durationUnit: "seconds" }, [0, 400, 800]],
    [{ maxRetries: -1, delay: 70_000 }, [0, 70_000, 140_000]],
    [{ maxRetries: 1, delay: 200_000, maxDuration: 0 }, [0, 200_000]],
    [{ maxRetries: 4, delay: 100, factor: 2, maxDelay: 500 }, [0, 100, 300, 700, 1200]],
  ])("with %j tries at %j", async (options, times) => {
    expect(await attemptTimes({ jitter: 0, ...options })).toEqual(times);
  });

  test("jitters by 200 ms either way", async () => {
    vi.spyOn(Math, "random").mockReturnValueOnce(0).mockReturnValueOnce(1).mockReturnValueOnce(0.5);
    expect(await attemptTimes({ delay: 300 })).toEqual([0, 100, 600, 900]);
  });

  test.each([
    [{}, new InvalidInput("no"), 1],
    [{ retryOn: [InvalidInput] }, new InvalidInput("no"), 1],
    [{ retryOn: [RangeError] }, new TypeError("x"), 1],
    [{ retryOn: ["Error"] }, new TypeError("x"), 4],
    [{ retryOn: [TypeError], abortOn: [Error] }, new TypeError("x"), 1],
    [{}, null, 4],
  ])("chooses errors (%#)", async (options, error, attempts) => {
    expect(await attemptTimes(options, error)).toHaveLength(attempts);
  });

  test("stops waiting when the call is cancelled, and takes no fallback", async () => {
    const caller = new AbortController();
    const work = vi.fn().mockRejectedValue(new Error("down"));
    const call = Fallback({ value: () => "spare" }, Retry({ delay: 1000 }, work))(
      1,
      testContext({ signal: caller.signal }),
    );
    await vi.advanceTimersByTimeAsync(10);
    caller.abort("left");
    await expect(call).rejects.toBe("left");
    expect(work).toHaveBeenCalledOnce();
  });
});

describe("Timeout", () => {
  test.each([
    ["a context", (signal) => [1, testContext({ signal })], (_, context) => context.signal],
    ["a signal", (signal) => [signal], (signal) => signal],
    ["fetch's options", (signal) => ["url", { signal }], (_, init) => init.signal],
    ["nothing", () => [], () => attemptSignal()],
  ])("aborts work that is passed %s, and not its caller", async (_, args, signalOf) => {
    const caller = new AbortController();
    let signal: AbortSignal;
    const call = Timeout((...given) => {
      signal = signalOf(...given);
      return never();
    })(...args(caller.signal)).catch((error) => error);
    await vi.advanceTimersByTimeAsync(999);
    expect(signal.aborted).toBe(false);
    await vi.advanceTimersByTimeAsync(1);
    expect(await call).toBeInstanceOf(TimeoutException);
    expect(signal.reason).toBe(await call);
    expect(caller.signal.aborted).toBe(false);
  });

  test("passes the caller's cancellation on, even after the result", async () => {
    const caller = new AbortController();
    const signal = await Timeout(async (given) => given)(caller.signal);
    caller.abort();
    expect(signal.aborted).toBe(true);
  });

  test.each([0, 2 ** 40])("of %d does not fire at once", async (value) => {
    const slow = Timeout({ value }, () => new Promise((resolve) => setTimeout(resolve, 5000, "done")));
    expect(await outcome(slow())).toBe("done");
  });

  test("counts the queue, and a call that timed out keeps its slot", async () => {
    const work = vi.fn(never);
    const guarded = Bulkhead({ value: 1 }, Timeout(work));
    for (const _ of [1, 2]) expect(await outcome(guarded())).toBeInstanceOf(TimeoutException);
    expect(work).toHaveBeenCalledOnce();
  });
});

const orders = (items) =>
  items.length === 0
    ? [[]]
    : items.flatMap((item, at) => orders(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));

test("all five nest alike in each of their 120 orders", async () => {
  for (const order of orders([
    (fn) => Fallback({ value: ({ failure, parameters }) => `${parameters}: ${failure.name}` }, fn),
    (fn) => Retry({ jitter: 0 }, fn),
    (fn) => CircuitBreaker({ requestVolumeThreshold: 3 }, fn),
    (fn) => Timeout({ value: 10 }, fn),
    (fn) => Bulkhead({ value: 2 }, fn),
  ])) {
    const work = vi.fn(never);
    const guarded = order.reduce((fn, wrap) => wrap(fn), work);
    expect(await outcome(guarded("a"))).toBe("a: CircuitBreakerOpenException");
    expect(work).toHaveBeenCalledTimes(2);
  }
});

test("a wrapped function keeps its own policies, and shares its circuit", async () => {
  const broken = CircuitBreaker({ requestVolumeThreshold: 1 }, () => Promise.reject(new Error("down")));
  expect(await Fallback({ value: () => "spare" }, broken)()).toBe("spare");
  await expect(broken()).rejects.toMatchObject({ name: "CircuitBreakerOpenException", afterSeconds: 5 });
});

test.each([
  [() => Retry({ maxRetry: 1 }), 'Retry has no option "maxRetry"'],
  [() => Retry({ maxRetries: -2 }), "maxRetries must be a whole number from -1 up"],
  [() => Retry({ delay: 10, maxDuration: 10 }), "maxDuration must be longer than delay"],
  [() => Retry({ factor: 2 }), "factor needs a delay"],
  [() => Retry({ retryOn: TypeError }), "retryOn must be a list"],
  [() => Retry(Retry(never)), "Retry is on this function already"],
  [() => Retry(async function* () {}), "cannot guard a generator"],
  [() => Retry(class {}), "goes on a method"],
  [() => Timeout(500), "takes an object of options"],
  [() => Timeout({ unit: "ms" }), "unit must be one of"],
  [() => CircuitBreaker({ failureRatio: 50 }), "from 0 to 1"],
  [() => Bulkhead({ waitingTaskQueue: 0 }), "from 1 up"],
  [() => Fallback({}), "either value or fallbackMethod"],
  [() => attemptSignal(), "before its first await"],
])("refuses a slip where it is written (%#)", (write, message) => {
  expect(write).toThrow(message);
});
