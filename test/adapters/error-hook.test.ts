import { describe, expect, test } from "vitest";
import { platforms, testApp } from "../../adapters/testing/index.ts";
import { Funq, onError } from "../../runtime/index.ts";
import { CE, JSON_TYPE, serve } from "../support/app.ts";

class OutOfStock extends Error {}

describe.each(platforms)("on %s", (platform) => {
  const fn = Funq(() => {
    throw new OutOfStock("sku 7");
  });
  const start = (hook: Parameters<typeof onError>[0]) =>
    serve({ fn, errors: onError(hook) }, { platform, env: { FUNQY_LIMITS_BODY: "1KiB" } });

  test("field case B: user code shapes its own errors", async () => {
    const app = start((error, { event }) =>
      error instanceof OutOfStock ? { status: 422, detail: error.message, event: event?.id } : undefined,
    );

    expect((await app.post(CE)).json).toEqual({
      status: 422,
      title: "Unprocessable Content",
      detail: "sku 7",
      event: "e1",
    });
    expect(app.errors()).toEqual([]);
  });

  test.each([
    { headers: JSON_TYPE, body: '{"qty":', status: 400 },
    { headers: { ...CE, ...JSON_TYPE }, body: '{"qty":', status: 400 },
    { headers: {}, body: "x".repeat(2000), status: 413 },
    { headers: {}, path: "/missing", status: 404 },
    { headers: CE, status: 500 },
  ])("field case B: it sees a $status of the runtime's too", async ({ headers, body, path, status }) => {
    const app = start(async (_, { problem }) =>
      Response.json({ code: problem.status }, { status: problem.status }),
    );
    expect(await app.post(headers, body, path)).toMatchObject({ status, text: `{"code":${status}}` });
  });

  test("in a batch it shapes each failure, and a success acknowledges the event", async () => {
    const app = start((_, { event }) =>
      event?.id === "a" ? new Response(null, { status: 202 }) : { status: 410 },
    );

    const reply = await app.send([{ id: "a" }, { id: "b" }]);

    expect(reply).toMatchObject({ status: 410, data: { failures: [{ id: "b" }] } });
    expect(app.errors()).toEqual(["Error: sku 7"]);
  });

  test.each([
    ["throws", () => Promise.reject(new Error("hook"))],
    ["gives a success as a problem", () => ({ status: 200 })],
    ["gives what is not JSON", () => ({ n: 1n })],
  ])("a hook that %s is logged, and the usual answer goes out", async (_, hook) => {
    const app = start(hook);
    expect((await app.call("fn")).status).toBe(500);
    expect(app.logs.map(({ message }) => message)).toEqual(["The error hook failed", "The call failed"]);
  });
});

test("two hooks stop start-up", () => {
  const hook = () => onError(() => undefined);
  expect(() => testApp({ fn: Funq(() => 1), a: hook(), b: hook() })).toThrow("several onError hooks");
});
