import { expect, test, vi } from "vitest";
import type { Discovery, Instance } from "../../../runtime/discovery/index.ts";
import { at, staticKeys, storkWith, useFakeTimers } from "./core-support.ts";

const MINUTES_5 = 300_000;
const never = () => new Promise<Instance[]>(() => {});
const slowly = (host: string) => () => new Promise<Instance[]>((done) => setTimeout(done, 100, [at(host)]));

function cached(keys: Record<string, string> = {}) {
  useFakeTimers();
  const lookup = vi.fn<Discovery["lookup"]>(async () => [at("a")]);
  const stop = vi.fn();
  const watch = vi.fn<Required<Discovery>["watch"]>(() => stop);
  const discoveries = { mine: () => ({ lookup, watch }) };
  const made = storkWith({ "stork.s.service-discovery.type": "mine", ...keys }, { discoveries });
  return { ...made, lookup, watch, stop, change: (list?: Instance[]) => watch.mock.calls[0]![0](list) };
}

test("many callers share one lookup in each period, and no timer is left", async () => {
  const { hosts, lookup } = cached({ "stork.s.service-discovery.refresh-period": "30" });
  for (const [round, host] of ["a", "b"].entries()) {
    lookup.mockImplementation(slowly(host));
    const all = Promise.all(Array.from({ length: 50 }, () => hosts()));
    await vi.advanceTimersByTimeAsync(30_099);
    expect(new Set([...(await all), await hosts()])).toEqual(new Set([host]));
    expect(lookup).toHaveBeenCalledTimes(round + 1);
    expect(vi.getTimerCount()).toBe(0);
    vi.advanceTimersByTime(1);
  }
});

test("the last list serves while lookups fail, with one warning and a pause between tries", async () => {
  const { hosts, lookup, log } = cached();
  await hosts();
  lookup.mockRejectedValue(new Error("down"));
  for (const wait of [MINUTES_5, 999, 1, 1999]) {
    vi.advanceTimersByTime(wait);
    expect(await hosts()).toBe("a");
  }
  expect(lookup).toHaveBeenCalledTimes(3);
  expect(log.warn).toHaveBeenCalledOnce();
  lookup.mockResolvedValue([at("b")]);
  vi.advanceTimersByTime(1);
  expect(await hosts()).toBe("b");
});

test("a refresh that hangs holds callers for a second, and is then aborted", async () => {
  const { hosts, lookup } = cached();
  await hosts();
  lookup.mockImplementation(never);
  vi.advanceTimersByTime(MINUTES_5);
  const waiting = hosts();
  await vi.advanceTimersByTimeAsync(1000);
  expect([await waiting, await hosts()]).toEqual(["a", "a"]);
  await vi.advanceTimersByTimeAsync(9000);
  expect(lookup.mock.calls.map(([signal]) => signal.aborted)).toEqual([false, true]);
});

test("a failed first lookup and an empty list name the service, and are soon tried again", async () => {
  const { choose, lookup } = cached();
  lookup.mockRejectedValueOnce(new Error("down")).mockResolvedValueOnce([]);
  await expect(choose()).rejects.toThrow('Cannot look up the service "s": down');
  await expect(choose()).rejects.toThrow('The service "s" has no instances.');
  vi.advanceTimersByTime(1000);
  expect((await choose()).instance.host).toBe("a");
});

test("changes are followed, keep identities, and end at the close", async () => {
  const { stork, list, hosts, lookup, change, watch, stop } = cached();
  const [first] = await list();
  change([at("b"), at("a"), at("a"), at("user@c/"), { host: "d", port: 70_000 }]);
  expect(await hosts()).toBe("ba");
  expect((await list())[1]).toBe(first);
  lookup.mockResolvedValue([at("c")]);
  change();
  expect(await hosts()).toBe("c");
  stork.close();
  expect([watch.mock.calls.length, stop.mock.calls.length]).toEqual([1, 1]);
});

test.each([[[at("b")]], [undefined]])(
  "the change %j outlives a lookup that began before it",
  async (news) => {
    const { hosts, lookup, change } = cached();
    lookup.mockImplementationOnce(slowly("old")).mockResolvedValue([at("b")]);
    const waiting = hosts();
    await vi.advanceTimersByTimeAsync(50);
    change(news);
    await vi.advanceTimersByTimeAsync(50);
    await waiting;
    expect(await hosts()).toBe("b");
  },
);

test("a composite merges its members, does without one that fails, and follows them", async () => {
  const { hosts, lookup, change } = cached({
    ...staticKeys("fixed", "a,z"),
    "stork.all.service-discovery.type": "composite",
    "stork.all.service-discovery.services": "s, fixed",
  });
  lookup.mockRejectedValueOnce(new Error("down"));
  expect(await hosts("all")).toBe("az");
  change([at("b"), at("a")]);
  expect(await hosts("all")).toBe("baz");
});
