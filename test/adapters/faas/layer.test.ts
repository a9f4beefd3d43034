import { CloudEvent } from "cloudevents";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fromUpstream } from "../../../adapters/faas/index.ts";
import { pinoLog } from "../../../adapters/faas/log.ts";
import { readConfig } from "../../../adapters/faas/settings.ts";
import { middleware } from "../../../adapters/hono/index.ts";
import { type PlatformName, platforms } from "../../../adapters/testing/platforms.ts";
import { testIssuer } from "../../../adapters/testing/test-issuer.ts";
import { protectAll } from "../../../runtime/auth/index.ts";
import { Funq } from "../../../runtime/index.ts";
import { Logger } from "../../../runtime/log.ts";
import { BATCH, CE, EVENT, JSON_TYPE, serve } from "../../support/app.ts";

function serveUpstream(module: object, platform?: PlatformName, env = {}) {
  const [adapted, defaults] = fromUpstream(module, {}, { file: {}, script: {} }, env);
  return serve(adapted, { platform, env: defaults as Record<string, string> });
}

describe.each(platforms)("on %s", (platform) => {
  test("protectAll covers handle, by every way in", async () => {
    const issuer = await testIssuer();
    let runs = 0;
    const [adapted] = fromUpstream(
      { handle: () => `${++runs}`, all: protectAll() },
      {},
      { file: {}, script: {} },
    );
    const app = serve(adapted, { platform, env: issuer.env });
    const refused = [
      await app.request("/"),
      await app.post(JSON_TYPE, "{}", "/handle"),
      await app.post(CE),
      await app.post(BATCH, JSON.stringify([EVENT])),
    ];
    expect(refused.map(({ status }) => status)).toEqual([401, 401, 401, 401]);
    expect(await app.post(await issuer.headers())).toMatchObject({ status: 200, text: "1" });
  });

  test("handle gets a call and an event, after init", async () => {
    let greeting = "";
    const handle = (context: any, input: any) =>
      input instanceof CloudEvent
        ? context.cloudEventResponse(input.data).type("greeted").source("/g").response()
        : { statusCode: 201, headers: { "X-To": context.to }, body: { greeting, input } };
    const app = serveUpstream({ handle, init: async () => (greeting = "hi") }, platform);
    expect(await app.post(JSON_TYPE, "[1]", "/?to=ann")).toMatchObject({
      status: 201,
      headers: { "x-to": "ann" },
      json: { greeting: "hi", input: [1] },
    });
    expect(await app.post({ ...CE, ...JSON_TYPE }, "[2]")).toMatchObject({
      headers: { "ce-type": "greeted" },
      json: [2],
    });
  });
});

test("marked functions take their own paths and events, and handle the rest", async () => {
  const app = serveUpstream({ handle: () => "old", paid: Funq({ trigger: "order.paid" }, () => "new") });
  const paid = { ...CE, "ce-type": "order.paid" };
  const calls = [
    app.post({}),
    app.post(CE),
    app.post(paid, "", "/handle"),
    app.post(paid),
    app.request("/paid"),
  ];
  expect((await Promise.all(calls)).map(({ text }) => text.replaceAll('"', ""))).toEqual([
    "old",
    "old",
    "old",
    "new",
    "new",
  ]);
});

test("middleware guards handle, and not its probes", async () => {
  const guard = middleware(async (context) => context.text("no", 401));
  const app = serveUpstream({ handle: () => "secret", guard });
  expect((await app.request("/")).status).toBe(401);
  expect((await app.request("/health/liveness")).text).toBe("OK");
});

test("the paths that a pod is probed at reach the checks, wherever those have moved", async () => {
  const state = { liveness: 200, readiness: 200 };
  const check = (name: keyof typeof state) =>
    Object.assign((_: unknown, reply: any) => reply.code(state[name]).send(), { path: `/my/${name}` });
  const app = serveUpstream({ handle() {}, liveness: check("liveness"), readiness: check("readiness") });
  const paths = ["/q/health/live", "/q/health/ready", "/q/health", "/q/health/started"];
  const statuses = () => Promise.all(paths.map(async (path) => (await app.request(path)).status));
  expect(await statuses()).toEqual([200, 200, 200, 200]);
  state.readiness = 500;
  expect(await statuses()).toEqual([200, 503, 503, 200]);
  Object.assign(state, { liveness: 500, readiness: 200 });
  expect(await statuses()).toEqual([503, 200, 503, 200]);
});

test.each([
  ["returned", () => ({ statusCode: 503 })],
  ["thrown", () => Promise.reject(Object.assign(new Error("busy"), { code: 503 }))],
])("a %s failure fails the call also where there is no HTTP answer", async (_, handle) => {
  expect((await serveUpstream({ handle }).post(BATCH, JSON.stringify([EVENT]))).status).toBe(503);
});

test("the body limit holds for forms too", async () => {
  const app = serveUpstream({ default: () => "ok" }, undefined, {
    FUNC_BODY_LIMIT: "10",
    FUNC_INCLUDE_RAW: "1",
  });
  const form = { "content-type": "application/x-www-form-urlencoded" };
  expect((await app.post(form, "a=1")).text).toBe("ok");
  expect((await app.post(form, "a=123456789")).status).toBe(413);
});

test("func.yaml beats the environment, which beats the start script", () => {
  const script = { FUNC_PORT: "1", FUNC_BODY_LIMIT: "1", FUNC_LOG_LEVEL: "fatal" };
  const { defaults } = readConfig(
    { file: { FUNC_PORT: "3" }, script },
    { FUNC_PORT: "2", FUNC_BODY_LIMIT: "2" },
  );
  expect(defaults).toEqual({ PORT: "3", FUNQY_LIMITS_BODY: "2", FUNQY_LOG_LEVEL: "error" });
  expect(() => readConfig({ file: {}, script }, { FUNC_LOG_LEVEL: "loud" })).toThrow(
    /FUNC_LOG_LEVEL must be one of/,
  );
});

test("any log call writes one line", () => {
  const template = fc.string({ unit: fc.constantFrom("%", "s", "d", "j", "o", " ") });
  const calls = fc.array(fc.oneof(template, fc.anything({ withBigInt: true, withNullPrototype: true })), {
    maxLength: 4,
  });
  const writesOne = fc.property(calls, (args) => {
    const messages: unknown[] = [];
    pinoLog(new Logger(({ message }) => messages.push(message), "info"), "info").info(...args);
    expect(messages).toEqual([expect.any(String)]);
  });
  fc.assert(writesOne, { seed: 6, numRuns: 500 });
});
