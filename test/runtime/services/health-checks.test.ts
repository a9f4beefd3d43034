import { setTimeout as sleep } from "node:timers/promises";
import { Funq, livenessCheck, readinessCheck, service, startupCheck } from "funqy";
import { platforms, testApp } from "funqy/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";

function probing(hooks, platform = "fetch") {
  const app = testApp({ hello: Funq(() => "hello"), ...hooks }, { platform });
  onTestFinished(() => app.close());
  async function probe(path = "/q/health/ready") {
    const response = await app.fetch(path);
    return { code: response.status, ...(await response.json()) };
  }
  return { probe, logs: app.logs };
}

describe.each(platforms)("on %s", (platform) => {
  test("each route has its own checks", async () => {
    const pool = service("pool", () => ({ idle: 3, inner: { password: "x" } }));
    const { probe } = probing(
      {
        pool,
        a: readinessCheck("db", ({ use }) => ({ status: "DOWN", data: use(pool) })),
        b: livenessCheck("loop", () => {}),
        c: startupCheck("warm", () => true),
      },
      platform,
    );
    const db = { name: "db", status: "DOWN", data: { idle: 3 } };
    const [loop, warm] = ["loop", "warm"].map((name) => ({ name, status: "UP" }));
    expect(await probe("/q/health")).toEqual({ code: 503, status: "DOWN", checks: [db, loop, warm] });
    expect(await probe("/q/health/live")).toEqual({ code: 200, status: "UP", checks: [loop] });
    expect((await probe("/q/health/started")).checks).toEqual([warm]);
    expect((await probe("/health/readiness")).checks).toEqual([db]);
  });
});

test("checks run side by side", async () => {
  let release = () => {};
  const first = readinessCheck("first", () => new Promise((resolve) => (release = resolve)));
  const { probe } = probing({ first, second: readinessCheck("second", () => release()) });
  expect((await probe()).code).toBe(200);
});

test.each([
  ["a throw", () => Promise.reject(new Error("password hunter2"))],
  ["false", () => false],
  ["a Response", () => new Response("", { status: 500 })],
  ["a client's own result", () => ({ status: 200, data: { token: "hunter2" } })],
])("%s is DOWN, tells the caller nothing more, and is logged once", async (_name, fail) => {
  let isUp = false;
  const { probe, logs } = probing({ db: readinessCheck("db", () => isUp || fail()) });
  for (const _ of [1, 2])
    expect(await probe()).toEqual({ code: 503, status: "DOWN", checks: [{ name: "db", status: "DOWN" }] });
  isUp = true;
  await vi.waitFor(async () => expect((await probe()).code).toBe(200));
  await probe();
  expect(logs.map(({ message }) => message)).toEqual([
    'The readiness check "db" is DOWN',
    'The readiness check "db" is UP',
  ]);
});

test("a check that hangs is DOWN, and is not run again until it is given up", async () => {
  const check = vi.fn().mockReturnValueOnce(new Promise(() => {}));
  const { probe } = probing({ db: readinessCheck("db", check, { timeoutMs: 10 }) });
  const replies = [...(await Promise.all([probe(), probe()])), await probe()];
  expect(replies.map(({ code }) => code)).toEqual([503, 503, 503]);
  expect(check).toHaveBeenCalledOnce();
  expect(check.mock.calls[0][0].signal.aborted).toBe(true);
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 31_000 });
  onTestFinished(() => void vi.useRealTimers());
  expect((await probe()).code).toBe(200);
});

test("a slow check's result is there for Knative's next try", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => void vi.useRealTimers());
  const check = vi.fn(() => sleep(1).then(() => void vi.advanceTimersByTime(300)));
  const { probe } = probing({ db: readinessCheck("db", check) });
  await probe();
  vi.advanceTimersByTime(50);
  expect((await probe()).code).toBe(200);
  expect(check).toHaveBeenCalledOnce();
  vi.advanceTimersByTime(250);
  await probe();
  expect(check).toHaveBeenCalledTimes(2);
});

test("a startup check holds readiness back until it has passed once", async () => {
  const check = vi.fn().mockReturnValueOnce(false).mockReturnValueOnce(true).mockReturnValue(false);
  const { probe } = probing({ warm: startupCheck("warm", check) });
  expect((await probe()).code).toBe(503);
  await vi.waitFor(async () => expect((await probe()).code).toBe(200));
  expect((await probe()).checks).toEqual([]);
  expect((await probe("/q/health/started")).code).toBe(200);
});

test("bad options are refused", () => {
  for (const timeoutMs of [0, "1s", Number.NaN, Number.POSITIVE_INFINITY])
    expect(() => livenessCheck("x", () => {}, { timeoutMs })).toThrow("timeoutMs is a number");
  expect(() => livenessCheck("x", () => {}, { timeout: 1 })).toThrow('no option "timeout"');
});
