import { describe, expect, test } from "vitest";
import { platforms, testApp } from "../../adapters/testing/index.ts";
import { Funq, type FunqOptions } from "../../runtime/index.ts";
import { serve } from "../support/app.ts";

/** Each function answers with its own name. */
function project(markers: Record<string, FunqOptions>) {
  return Object.fromEntries(
    Object.entries(markers).map(([name, options]) => [name, Funq(options, () => name)]),
  );
}

const SHOP = project({
  byName: {},
  placed: { trigger: "order.placed" },
  eu: { trigger: "order.paid", attributes: { region: "eu" } },
  us: { trigger: "order.paid", attributes: { region: "us" } },
  urgent: { trigger: "order.paid", attributes: { priority: "1", source: "/vip" } },
  grüße: {},
});

describe.each(platforms)("on %s", (platform) => {
  test.each([
    { event: { type: "byName" }, answer: "byName" },
    { event: { type: "order.placed" }, answer: "placed" },
    { event: { type: "order.paid", region: "eu" }, answer: "eu" },
    { event: { type: "order.paid", region: "us" }, answer: "us" },
    { event: { type: "order.paid", priority: 1, source: "/vip" }, answer: "urgent" },
    { event: { type: "order.placed" }, to: "eu", answer: "eu" },
    { event: { type: "order.placed" }, to: "anywhere", answer: "placed" },
    { event: { type: "x" }, to: "grüße", answer: "grüße" },
  ])("$event at $to goes to $answer", async ({ event, to, answer }) => {
    const app = serve(SHOP, { platform });
    for (const mode of ["binary", "structured"] as const) {
      expect((await app.send(event, { to, mode })).data).toBe(answer);
    }
  });

  test.each([
    { event: { type: "placed" }, status: 404, detail: 'type "placed"' },
    { event: { type: "constructor" }, status: 404, detail: 'type "constructor"' },
    { event: { type: "order.paid", priority: 1 }, status: 404, detail: "with these attributes" },
    {
      event: { type: "order.paid", region: "eu", priority: 1, source: "/vip" },
      status: 409,
      detail: "eu, urgent",
    },
  ])("$event gets $status", async ({ event, status, detail }) => {
    const reply = await serve(SHOP, { platform }).send(event);
    expect(reply).toMatchObject({ status, data: { detail: expect.stringContaining(detail) } });
  });

  test("* takes only what no other function does", async () => {
    const app = serve({ ...SHOP, ...project({ rest: { trigger: "*" } }) }, { platform });
    const answers = [];
    for (const type of ["order.placed", "order.paid", "other"]) answers.push((await app.send({ type })).data);
    expect(answers).toEqual(["placed", "rest", "rest"]);
  });

  test("the selected function gets every event and the root, but a path still wins", async () => {
    const app = serve(SHOP, { platform, env: { FUNQY_EXPORT: "us" } });
    expect((await app.send({ type: "order.placed" })).data).toBe("us");
    expect((await app.call("")).data).toBe("us");
    expect((await app.call("eu")).data).toBe("eu");
  });

  test("a lone function gets every event unless it has a trigger, and always the root", async () => {
    const open = serve(project({ only: {} }), { platform });
    const picky = serve(project({ only: { trigger: "a" } }), { platform });
    const replies = [await open.send({ type: "b" }), await picky.send({ type: "b" }), await picky.call("")];
    expect(replies.map(({ status }) => status)).toEqual([200, 404, 200]);
  });

  test.each([
    ["/", "Call one at /<name>: byName, eu"],
    ["/missing", 'No function answers at "/missing"'],
    ["/__proto__", "No function answers"],
    ["/eu/more", "No function answers"],
    ["/%ff", "No function answers"],
  ])("a plain call to %s is 404", async (path, detail) => {
    const reply = await serve(SHOP, { platform }).request(path);
    expect(reply).toMatchObject({ status: 404, json: { detail: expect.stringContaining(detail) } });
  });

  test.each(["PUT", "DELETE", "PATCH", "HEAD", "OPTIONS"])("%s is 405", async (method) => {
    const reply = await serve(SHOP, { platform }).request("/eu", { method });
    expect(reply).toMatchObject({ status: 405, headers: { allow: "GET, POST" } });
  });

  test.each([
    "/q/health",
    "/q/health/live",
    "/q/health/ready",
    "/q/health/started",
    "/health/liveness",
    "/health/readiness",
  ])("%s is up", async (path) => {
    const reply = await serve(SHOP, { platform }).request(path);
    expect(reply).toMatchObject({ status: 200, json: { status: "UP", checks: [] } });
  });
});

test.each<[Record<string, FunqOptions>, string]>([
  [{ a: { name: "x" }, b: { name: "x" } }, 'a and b are both named "x"'],
  [{ a: { trigger: "t" }, b: { trigger: "t" } }, 'Every "t" event for b also matches a'],
  [{ a: { trigger: "b" }, b: {} }, 'Every "b" event for b also matches a'],
  [{ a: { trigger: "*" }, b: { trigger: "*" } }, 'Every "*" event for b also matches a'],
  [{ a: { trigger: "t", attributes: { x: "1" } }, b: { trigger: "t" } }, "for a also matches b"],
  [
    { a: { trigger: "t", attributes: { y: "2", x: "1" } }, b: { trigger: "t", attributes: { x: "1" } } },
    "for a also matches b",
  ],
])("the conflict %j stops start-up", (markers, message) => {
  expect(() => testApp(project(markers))).toThrow(message);
});

test("an unknown export stops start-up", () => {
  expect(() => testApp(project({ a: {}, b: {} }), { env: { FUNQY_EXPORT: "c" } })).toThrow(
    /"c".*There are: a, b/,
  );
});
