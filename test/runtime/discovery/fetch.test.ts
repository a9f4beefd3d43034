import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { Funq } from "funqy";
import { type Balancer, DiscoveryError, discovery, fetch, pick } from "funqy/discovery";
import { testApp } from "funqy/testing";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { staticKeys } from "./core-support.ts";

const server = createServer(async (request, response) => {
  response.statusCode = Number(request.headers["x-status"] ?? 200);
  response.end(`${request.method} ${request.url} ${await text(request)}`.trim());
}).listen(0, "127.0.0.1");
await once(server, "listening");
const { port } = server.address() as AddressInfo;

const report = vi.fn<Required<Balancer>["report"]>();
const stopWatching = vi.fn();
const failures = () => report.mock.calls.map(([, { failed }]) => failed);
const stork = discovery({
  balancers: { first: () => ({ pick: (instances) => instances[0]!, report }) },
  discoveries: { silent: () => ({ lookup: () => new Promise(() => {}), watch: () => stopWatching }) },
});
const env = {
  ...staticKeys("s", `127.0.0.1:${port}/api`),
  "stork.s.load-balancer.type": "first",
  "stork.silent.service-discovery.type": "silent",
};
const ping = Funq(() => "pong");
const app = testApp({ stork, ping }, { env });
beforeAll(() => app.call("ping"));
beforeEach(() => void report.mockClear());
afterAll(() => void server.close());

test.each([
  ["GET /api/a%20b?q=1", () => fetch("stork://s/a b?q=1#part")],
  ["GET /api", () => fetch(new URL("STORK://s"))],
  ["GET /api/x", () => fetch("stork://s/../x")],
  ["PUT /api/x hi", () => fetch("stork://s/x", { method: "PUT", body: "hi" })],
  ["POST /api/x hi", () => fetch(new Request("stork://s/x", { method: "POST", body: "hi" }))],
  ["GET /plain", () => fetch(`http://127.0.0.1:${port}/plain`)],
])("the backend gets %s", async (expected, call) => {
  expect(await (await call()).text()).toBe(expected);
});

test("it can replace the global fetch", async () => {
  vi.stubGlobal("fetch", fetch);
  onTestFinished(() => void vi.unstubAllGlobals());
  expect(await (await globalThis.fetch("stork://s/x")).text()).toBe("GET /api/x");
});

test("the balancer hears of a 5xx or a rejection as a failure, and nothing of a call never sent", async () => {
  for (const status of ["404", "503"]) await fetch("stork://s/", { headers: { "x-status": status } });
  const abort = new AbortController();
  const cut = fetch("stork://s/", abort);
  abort.abort(new Error("enough"));
  await expect(cut).rejects.toThrow("enough");
  await expect(fetch("stork://s/", abort)).rejects.toThrow("enough");
  expect(failures()).toEqual([false, true, true]);
});

test("a pick is reported once", async () => {
  const [good, bad] = [await pick("s"), await pick("s")];
  good.report();
  good.report(new Error("late"));
  bad.report(new Error("reset"));
  expect(good).toMatchObject({ host: "127.0.0.1", port });
  expect(failures()).toEqual([false, true]);
});

test("an unknown service and a bad URL are refused", async () => {
  await expect(fetch("stork://nobody/")).rejects.toThrow(DiscoveryError);
  for (const url of ["stork:///x", "stork://s:80/x", "stork://me:secret@s/x"])
    await expect(fetch(url)).rejects.toThrow("must be stork://service/path");
});

test("a signal ends the wait for a lookup, and the app's stop ends the watch", async () => {
  await expect(fetch("stork://silent/", { signal: AbortSignal.timeout(20) })).rejects.toThrow(/timeout/);
  await app.close();
  expect(stopWatching).toHaveBeenCalledOnce();
});

test("a bad key stops the start", async () => {
  const bad = testApp({ stork, ping }, { env: staticKeys("s", "a:b") });
  await expect(bad.call("ping")).rejects.toThrow("stork.s.service-discovery.address-list");
});
