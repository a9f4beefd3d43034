import { fetchApp } from "funqy/fetch";
import { Hono } from "hono";
import { mount } from "hono/mount";
import { describe, expect, test, vi } from "vitest";
import { Funq } from "../../../runtime/index.ts";
import { CE, JSON_TYPE } from "../../support/app.ts";

vi.spyOn(console, "warn").mockImplementation(() => {});

const functions = {
  echo: Funq((input) => input),
  grüße: Funq(() => "hallo"),
  placed: Funq({ trigger: "order.placed" }, () => "placed"),
};

const WAYS: Record<string, (outer: Hono, prefix: string) => unknown> = {
  route: (outer, prefix) => outer.route(prefix, fetchApp(functions)),
  mount: (outer, prefix) => outer.mount(prefix, fetchApp(functions).fetch),
  "hono/mount": (outer, prefix) =>
    outer.all(`${prefix.replace(/\/$/, "")}/*`, mount(fetchApp(functions).fetch)),
  "route, twice over": (outer, prefix) => outer.route(prefix, new Hono().route("/", fetchApp(functions))),
};

describe.each(Object.keys(WAYS))("by %s", (way) => {
  test.each(["/fn", "/api/v1/", "/echo"])("under %s, names, events and probes are found", async (given) => {
    const outer = new Hono().get("/own", (c) => c.json("own"));
    WAYS[way]!(outer, given);
    const prefix = given.replace(/\/$/, "");
    const json = async (path: string, init?: RequestInit) => (await outer.request(path, init)).json();

    expect(await json(`${prefix}/echo?a.b=x/y`)).toEqual({ a: { b: "x/y" } });
    expect(await json(`${prefix}/echo`, { method: "POST", headers: JSON_TYPE, body: "7" })).toBe(7);
    expect(await json(`${prefix}/gr%C3%BC%C3%9Fe`)).toBe("hallo");
    expect(await json(prefix, { method: "POST", headers: CE })).toBe("placed");
    expect(await json(`${prefix}/q/health`)).toMatchObject({ status: "UP" });
    expect(await json(`${prefix}/missing`)).toMatchObject({ detail: 'No function answers at "/missing".' });
    expect(await json("/own")).toBe("own");
    expect((await outer.request("/placed")).status).toBe(404);
  });
});

test.each([
  ["/shops/:shop", "/shops/caf%C3%A9/echo"],
  ["/café", "/caf%C3%A9/echo"],
])("the prefix %s is cut from %s", async (prefix, path) => {
  const outer = new Hono().route(prefix, fetchApp(functions));
  expect(await (await outer.request(`${path}?a=b`)).json()).toEqual({ a: "b" });
});

test("the outer app's middleware may read the body first, and pass things on", async () => {
  const who = Funq((input, { platform }) => [input, (platform.raw.hono as any).var.user]);
  const outer = new Hono<{ Variables: { user: string } }>()
    .use(async (c, next) => {
      c.set("user", (await c.req.json()).user);
      await next();
    })
    .route("/fn", fetchApp({ who }));

  const reply = await outer.request("/fn/who", { method: "POST", headers: JSON_TYPE, body: '{"user":"u"}' });

  expect(await reply.json()).toEqual([{ user: "u" }, "u"]);
});

test("the sample of the docs serves its functions beside its own routes", async () => {
  const app = new Hono();
  app.get("/", (c) => c.text("Shop"));
  app.route("/functions", fetchApp(functions));

  expect(await (await app.request("/")).text()).toBe("Shop");
  expect(await (await app.request("/functions/placed")).json()).toBe("placed");
});
