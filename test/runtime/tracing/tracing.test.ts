import { trace } from "@opentelemetry/api";
import { describe, expect, test, vi } from "vitest";
import { platforms } from "../../../adapters/testing/index.ts";
import { Funq, InvalidInput } from "../../../runtime/index.ts";
import { tracing } from "../../../runtime/tracing/index.ts";
import { serve } from "../../support/app.ts";
import { startCollector } from "../../support/collector.ts";

const TRACE = "a".repeat(32);
const traceparent = `00-${TRACE}-${"b".repeat(16)}-01`;
const tracer = trace.getTracer("shop");

const module = {
  traces: tracing(),
  work: Funq(async (_, { emit, log }) => {
    await new Promise((resolve) => setImmediate(resolve));
    tracer.startSpan("inner").end();
    log.info("working");
    await emit({ type: "seen" });
    return "done";
  }),
  fail: Funq((how) => {
    throw how === "bad" ? new InvalidInput() : new RangeError("broken");
  }),
  ticks: Funq(async function* () {
    yield 1;
    tracer.startSpan("late").end();
  }),
};
const named = (spans: any[], name: string) => spans.find((span) => span.name === name);
const warnings = (app: ReturnType<typeof serve>) =>
  app.logs.filter(({ level }) => level === "warn").map(({ message }) => message);

describe.each(platforms)("on %s", (platform) => {
  test("the event's trace goes on into spans, logs, the reply and emits", async () => {
    const { env, spans } = await startCollector();
    const app = serve(module, { platform, env: { ...env, OTEL_SERVICE_NAME: "shop" } });

    const reply = await app.send({ id: "e1", type: "work", traceparent, tracestate: "k=v" });
    await app.request("/ticks");
    // The other platforms may freeze the process now, so their spans must have left.
    if (platform === "standalone" || platform === "knative") await app.close();

    const span = named(spans, "work");
    expect(span).toMatchObject({
      traceId: TRACE,
      parentSpanId: "b".repeat(16),
      attributes: { "cloudevents.event_id": "e1" },
      resource: { "service.name": "shop" },
    });
    expect(named(spans, "inner")).toMatchObject({ traceId: TRACE, parentSpanId: span.spanId });
    expect(named(spans, "late").parentSpanId).toBe(named(spans, "ticks").spanId);
    const onward = { traceparent: `00-${TRACE}-${span.spanId}-01`, tracestate: "k=v" };
    expect(reply.event).toMatchObject(onward);
    expect(app.emitted).toMatchObject([onward]);
    expect(app.logs.find(({ message }) => message === "working")).toMatchObject({
      traceId: TRACE,
      spanId: span.spanId,
    });
  });
});

test("headers give the parent within the event's trace, and a link from another", async () => {
  const { env, spans } = await startCollector();
  const app = serve(module, { env });
  for (const id of [TRACE, "c".repeat(32)])
    await app.send(
      { type: "work", traceparent },
      { headers: { traceparent: `00-${id}-${"d".repeat(16)}-01` } },
    );
  await app.close();

  expect(spans.filter(({ name }) => name === "work")).toMatchObject([
    { traceId: TRACE, parentSpanId: "d".repeat(16), links: [] },
    { traceId: TRACE, parentSpanId: "b".repeat(16), links: [{ traceId: "c".repeat(32) }] },
  ]);
});

test("the HTTP headers of a reply and of an emit name the call's span", async () => {
  const [{ env, spans }, sink] = [await startCollector(), await startCollector()];
  const app = serve(module, { env: { ...env, K_SINK: sink.url } });
  const headers = {
    "ce-specversion": "1.0",
    "ce-id": "1",
    "ce-source": "/s",
    "ce-type": "work",
    traceparent,
    baggage: "a=1",
  };
  const reply = await app.post(headers);
  await app.close();

  const onward = `00-${TRACE}-${named(spans, "work").spanId}-01`;
  expect(reply.headers.traceparent).toBe(onward);
  expect(sink.requests[0]?.headers).toMatchObject({
    traceparent: onward,
    "ce-traceparent": onward,
    baggage: "a=1",
  });
});

test("only the function's own fault is an error of its span", async () => {
  const { env, spans } = await startCollector();
  const app = serve(module, { env });
  for (const how of ["bad", "bug"]) await app.call("fail", how);
  await app.close();

  expect(spans).toMatchObject([
    { status: { code: 0 }, attributes: { "funqy.error.kind": "refused" } },
    { status: { code: 2, message: "broken" }, events: [{ name: "exception" }] },
  ]);
});

test("two apps in one process keep their spans apart", async () => {
  const collectors = [await startCollector(), await startCollector()];
  const apps = collectors.map(({ env }) => serve(module, { env, platform: "lambda" }));
  await Promise.all(
    apps.map((app) => app.invoke({ specversion: "1.0", id: "1", source: "/s", type: "work" })),
  );
  for (const { spans } of collectors) expect(spans.map(({ name }) => name)).toEqual(["inner", "work"]);
});

test.each([
  [{}, "00"],
  [{ OTEL_TRACES_SAMPLER: "always_off" }, "01"],
  [{ OTEL_SDK_DISABLED: "true" }, "01"],
  [{ OTEL_TRACES_EXPORTER: "none" }, "01"],
])("with %j and the flags %s, nothing is sent", async (more, flags) => {
  const { env, requests } = await startCollector();
  const app = serve(module, { env: { ...env, ...more } });
  expect((await app.send({ type: "work", traceparent: traceparent.replace(/01$/, flags) })).status).toBe(200);
  await app.close();
  expect(requests).toEqual([]);
});

test("protobuf is the default, sent with the given headers and compression", async () => {
  const { url, requests } = await startCollector();
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: `${url}/base/`,
    OTEL_EXPORTER_OTLP_HEADERS: "Authorization=Basic%20YQ==, x-team=shop",
    OTEL_EXPORTER_OTLP_COMPRESSION: "gzip",
    OTEL_BSP_SCHEDULE_DELAY: "1",
  };
  await serve(module, { env }).send({ type: "work", traceparent });

  await vi.waitFor(() => expect(requests).not.toEqual([]));
  expect(requests[0]).toMatchObject({
    url: "/base/v1/traces",
    headers: {
      "content-type": "application/x-protobuf",
      "content-encoding": "gzip",
      authorization: "Basic YQ==",
      "x-team": "shop",
    },
  });
  expect(requests[0]?.body.toString("hex")).toContain(`0a10${TRACE}`);
});

test.each(["down", "hanging", "busy"])(
  "a collector that is %s fails no call, and is warned of once",
  async (state) => {
    const { env, behaviour, server, spans, requests } = await startCollector();
    if (state === "down") server.on("connection", (socket) => socket.destroy());
    Object.assign(behaviour, { hangs: state === "hanging", status: 503 });
    const flush = state === "hanging" ? "20ms" : "10s";
    const app = serve(module, { platform: "lambda", env: { ...env, FUNQY_TRACING_FLUSH_TIMEOUT: flush } });

    for (let n = 0; n < 3; n++) expect((await app.call("work")).status).toBe(200);

    expect(warnings(app)).toEqual([expect.stringContaining("The collector")]);
    expect(requests.length).toBeLessThan(2);
    Object.assign(behaviour, { hangs: false, status: 200 });
    if (state === "hanging") server.closeAllConnections();
    await app.close();
    if (state === "busy") expect(spans).toHaveLength(6);
  },
);

test("the queue is bounded", async () => {
  const { env, behaviour, spans } = await startCollector();
  behaviour.status = 503;
  const app = serve(module, { platform: "lambda", env: { ...env, OTEL_BSP_MAX_QUEUE_SIZE: "3" } });
  for (let n = 0; n < 5; n++) await app.call("work");
  behaviour.status = 200;
  await app.close();

  expect(spans).toHaveLength(3);
  expect(warnings(app).filter((message) => message.includes("dropped"))).toHaveLength(1);
});
