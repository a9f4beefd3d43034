import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { fetchApp } from "../../../adapters/fetch/public.ts";
import { readUpTo } from "../../../adapters/fetch/read.ts";
import { Funq, onStart } from "../../../runtime/index.ts";
import { recordingSink } from "../../support/peers.ts";

const named = { a: Funq(() => "a"), b: Funq(() => "b"), c: Funq(() => "c") };

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test("the option wins over a Worker's variables, and those over the process's", async () => {
  vi.stubEnv("FUNQY_EXPORT", "a");
  const root = async (env: Record<string, string>, bound?: object) =>
    (await fetchApp(named, { env }).request("/", {}, bound)).json();

  expect(await root({})).toBe("a");
  expect(await root({}, { FUNQY_EXPORT: "b" })).toBe("b");
  expect(await root({ FUNQY_EXPORT: "c" }, { FUNQY_EXPORT: "b" })).toBe("c");
});

test("a Worker's variables may be numbers and objects, and the sink's login is sent", async () => {
  const sink = await recordingSink();
  const app = fetchApp({ fn: Funq((_, { emit }) => emit({ type: "t" })) });
  const K_SINK = sink.url.replace("//", "//user:p%40ss@");

  await app.request(
    "/",
    {},
    { K_SINK, K_CE_OVERRIDES: { extensions: { team: "shop" } }, FUNQY_EMIT_RETRIES: 0 },
  );

  expect(sink.requests).toMatchObject([
    { headers: { "ce-team": "shop", authorization: `Basic ${btoa("user:p@ss")}` } },
  ]);
});

test("functions that conflict are refused as the module loads", () => {
  expect(() => fetchApp({ a: Funq({ name: "b" }, () => 1), b: Funq(() => 2) })).toThrow("both named");
});

test("a bad setting is a 500, and the log names it", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  const reply = await fetchApp(named, { env: { FUNQY_LIMITS_BODY: "big" } }).request("/a");
  expect([reply.status, printed.mock.calls]).toEqual([500, [[expect.stringContaining("FUNQY_LIMITS_BODY")]]]);
});

test("calls share one start, and a failed one is tried again", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  const hook = vi.fn().mockRejectedValueOnce(new Error("no database"));
  const app = fetchApp({ ...named, up: onStart(hook) });
  const two = async () => (await Promise.all([app.request("/a"), app.request("/b")])).map((r) => r.status);

  expect([await two(), await two(), await two()].flat()).toEqual([500, 500, 200, 200, 200, 200]);
  expect(hook).toHaveBeenCalledTimes(2);
  expect(printed.mock.calls).toEqual([[expect.stringContaining("no database")]]);
});

test("a packed body that is cut short is a 400", async () => {
  vi.spyOn(console, "warn").mockImplementation(() => {});
  const init = {
    method: "POST",
    headers: { "content-encoding": "gzip" },
    body: gzipSync("[1]").subarray(0, 12),
  };
  expect((await fetchApp(named).request("/a", init)).status).toBe(400);
});

test("a body is read whole however it is cut, or not at all if it is over the limit", async () => {
  const property = fc.asyncProperty(fc.array(fc.uint8Array()), fc.nat(100), async (chunks, limit) => {
    const whole = new Uint8Array(Buffer.concat(chunks));
    const read = await readUpTo((ReadableStream as any).from(chunks), limit);
    expect(read).toEqual(whole.length > limit ? undefined : whole);
  });
  await fc.assert(property, { seed: 1 });
});
