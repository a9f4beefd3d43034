import { expect, test, vi } from "vitest";
import { staticKeys, storkWith, useFakeTimers } from "./core-support.ts";

/** `run` makes calls one after another, and gives their hosts. A negative time is a failure. */
function balanced(type: string, parameters: Record<string, string> = {}, addresses = "a,b,c") {
  useFakeTimers();
  const keys = Object.entries({ type, ...parameters }).map(([key, value]) => [
    `stork.s.load-balancer.${key}`,
    value,
  ]);
  const { choose } = storkWith({ ...staticKeys("s", addresses), ...Object.fromEntries(keys) });
  async function run(calls: number, times: Record<string, number> = {}): Promise<string> {
    let hosts = "";
    while (hosts.length < calls) {
      const { instance, end } = await choose();
      const time = times[instance.host] ?? 1;
      vi.advanceTimersByTime(Math.abs(time));
      end?.(time < 0);
      hosts += instance.host;
    }
    return hosts;
  }
  return { choose, run };
}

const count = (hosts: string, host: string) => hosts.split(host).length - 1;
const TYPES = [
  "round-robin",
  "random",
  "least-requests",
  "power-of-two-choices",
  "least-response-time",
  "sticky",
];

test.each(TYPES)("%s keeps giving a lone instance, though it fails", async (type) => {
  expect(await balanced(type, {}, "a").run(4, { a: -1 })).toBe("aaaa");
});

test.each(["", "round-robin", "least-requests", "least-response-time"])(
  "%j takes equals in turn",
  async (type) => {
    expect(await balanced(type).run(7)).toBe("abcabca");
  },
);

test.each([
  ["random", "false"],
  ["random", "true"],
  ["power-of-two-choices", "false"],
])("%s is uniform, with use-secure-random %s", async (type, isSecure) => {
  const hosts = await balanced(type, { "use-secure-random": isSecure }).run(1500);
  for (const host of "abc") expect(count(hosts, host)).toBeGreaterThan(380);
  expect(hosts).toContain("aa");
});

test.each(["least-requests", "power-of-two-choices"])(
  "%s avoids a busy instance until it is free",
  async (type) => {
    const { choose, run } = balanced(type);
    const { instance, end } = await choose();
    expect(await run(100)).not.toContain(instance.host);
    end(false);
    end(false);
    expect(new Set(await run(100)).size).toBe(3);
  },
);

test.each([50, -1])(
  "least-response-time seldom tries an instance that takes %i, and takes it back",
  async (b) => {
    const { run } = balanced("least-response-time");
    const tries = count(await run(6000, { b }), "b");
    expect(tries).toBeGreaterThan(1);
    expect(tries).toBeLessThan(10);
    expect(count((await run(6000)).slice(-300), "b")).toBeGreaterThan(60);
  },
);

test("least-response-time sends no more to an instance that has yet to answer", async () => {
  const { choose, run } = balanced("least-response-time");
  await choose();
  expect(await run(50)).not.toContain("a");
});

test("sticky moves on at a failure, and comes back after the backoff", async () => {
  const { run } = balanced("sticky", { "failure-backoff-time": "10s" });
  expect(await run(3)).toBe("aaa");
  expect(await run(3, { a: -1 })).toBe("abb");
  expect(await run(2, { b: -1, c: -1 })).toBe("bc");
  await expect(run(1)).rejects.toThrow(/service "s".*failure-backoff-time/);
  vi.advanceTimersByTime(10_000);
  expect(await run(2)).toBe("aa");
});
