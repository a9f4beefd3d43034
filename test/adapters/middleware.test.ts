import { gzipSync } from "node:zlib";
import { bearerAuth } from "hono/bearer-auth";
import { describe, expect, test } from "vitest";
import { cors, middleware } from "../../adapters/hono/index.ts";
import { platforms } from "../../adapters/testing/index.ts";
import { cloudEvent, Funq, InvalidInput, RetryLater } from "../../runtime/index.ts";
import { BATCH, CE, EVENT, JSON_TYPE, STRUCTURED, serve } from "../support/app.ts";
import { rawClient } from "../support/peers.ts";
import { serveProcess } from "../support/served-process.ts";

const functions = {
  echo: Funq({ trigger: "*" }, (data, { event }) => (event ? cloudEvent({ ...event, data }) : data)),
  busy: Funq(() => Promise.reject(new RetryLater("busy", { afterSeconds: 4 }))),
  own: Funq(
    () =>
      new Response("made", {
        status: 201,
        headers: [
          ["set-cookie", "a=1"],
          ["set-cookie", "b=2"],
        ],
      }),
  ),
};
const post = (headers: object, body?: string | Uint8Array) => ({
  method: "POST",
  headers,
  body: body && Buffer.from(body),
});
const HANDSHAKE = { method: "OPTIONS", headers: { "webhook-request-origin": "events.test" } };

describe.each(platforms)("on %s", (platform) => {
  test.each<[string, any]>([
    ["/echo", post(JSON_TYPE, '{"n":1}')],
    ["/echo", post({})],
    ["/echo?a.b=1", {}],
    ["/echo", post({ "content-type": "image/png" }, new Uint8Array([0, 255]))],
    ["/echo", post({ ...JSON_TYPE, "content-encoding": "gzip" }, gzipSync("[1]"))],
    ["/", post({ ...CE, "ce-subject": "caf%C3%A9", "content-type": "text/plain" }, "é")],
    ["/", post({ ...CE })],
    ["/", post(STRUCTURED, JSON.stringify(EVENT))],
    ["/", post(BATCH, JSON.stringify([EVENT, EVENT]))],
    ["/", post({ "ce-id": "1" })],
    ["/echo", post(JSON_TYPE, "{")],
    ["/echo", post({}, "x".repeat(2000))],
    ["/busy", {}],
    ["/own", {}],
    ["/missing", {}],
    ["/echo", { method: "PUT" }],
    ["/", HANDSHAKE],
  ])("through hono, %s (%#) is answered as it is without", async (path, init) => {
    const answer = async (hooks: object) => {
      const app = serve({ ...functions, ...hooks }, { platform, env: { FUNQY_LIMITS_BODY: "1KiB" } });
      const reply = await app.request(path, init);
      return { ...reply, headers: { ...reply.headers, date: undefined } };
    };
    expect(await answer({ web: middleware((_, next) => next()) })).toEqual(await answer({}));
  });

  test("the webhook handshake gets consent", async () => {
    expect(await serve(functions, { platform }).request("/", HANDSHAKE)).toMatchObject({
      status: 200,
      headers: {
        "webhook-allowed-origin": "events.test",
        "webhook-allowed-rate": "*",
        allow: "GET, POST, OPTIONS",
      },
    });
  });

  test("hono's own middleware guards every route and mode, but not the probes", async () => {
    const app = serve({ ...functions, login: middleware(bearerAuth({ token: "t" })) }, { platform });

    const refused = [
      await app.call("echo"),
      await app.send({}),
      await app.send([{}]),
      await app.call("q/health"),
    ];

    expect(refused.map(({ status }) => status)).toEqual([401, 401, 401, 401]);
    expect((await app.call("echo", 1, { headers: { authorization: "Bearer t" } })).data).toBe(1);
    expect((await app.request("/q/health/ready")).status).toBe(200);
  });

  test("it runs in the order written, may read the body, and can pass things on", async () => {
    const z = middleware(async (c, next) => {
      c.set("user", await c.req.text());
      await next();
      c.header("x-order", "first", { append: true });
    });
    const a = middleware(async (c, next) => {
      c.req.raw.headers.set("x-tenant", "acme");
      await next();
      c.header("x-order", "second", { append: true });
    });
    const fn = Funq((input, { request, platform }) => [
      input,
      request?.headers["x-tenant"],
      (platform.raw.hono as any).var.user,
    ]);

    const reply = await serve({ a, z, fn }, { platform }).call("fn", 7);

    expect(reply).toMatchObject({ data: [7, "acme", "7"], headers: { "x-order": "second, first" } });
  });

  test.each([
    [new InvalidInput("no tenant"), 400],
    [new Error("s3cret"), 500],
    ["s3cret", 500],
  ])("what it throws is answered like a function's throw (%#)", async (thrown, status) => {
    const reply = await serve(
      { ...functions, web: middleware(() => Promise.reject(thrown)) },
      { platform },
    ).request("/echo");
    expect([reply.json.status, reply.text.includes("s3cret")]).toEqual([status, false]);
  });

  test("CORS is off until asked for, and then covers errors and leaves the handshake alone", async () => {
    const origin = "https://shop.test";
    const preflight = { method: "OPTIONS", headers: { origin, "access-control-request-method": "POST" } };
    const allowed = async (app: ReturnType<typeof serve>, path: string, init: RequestInit) =>
      (await app.request(path, init)).headers["access-control-allow-origin"];
    const off = serve(functions, { platform });
    const on = serve({ ...functions, browsers: cors({ origin }) }, { platform });

    expect(await allowed(off, "/echo", preflight)).toBeUndefined();
    expect(await allowed(on, "/echo", preflight)).toBe(origin);
    expect(await allowed(on, "/busy", { headers: { origin } })).toBe(origin);
    expect(await allowed(on, "/echo", { headers: { origin: "https://other.test" } })).toBeUndefined();
    expect((await on.request("/", HANDSHAKE)).headers["webhook-allowed-origin"]).toBe("events.test");
  });
});

test("in a built function, a host cannot show middleware another path", async () => {
  const server = await serveProcess(`
    import { Funq } from "funqy";
    import { middleware } from "funqy/middleware";
    export const web = middleware(async (c, next) => (c.req.path === "/admin" ? c.text("no", 403) : next()));
    export const admin = Funq(() => "s3cret");`);

  for (const [host, status] of [
    ["x", 403],
    ["x/open?", 400],
    ["x#", 400],
    ["", 400],
  ]) {
    const { socket, until } = await rawClient(server.port);
    socket.write(`GET /admin HTTP/1.1\r\nhost: ${host}\r\n\r\n`);
    expect(await until(/\r\n\r\n/)).toContain(`HTTP/1.1 ${status}`);
  }
});
