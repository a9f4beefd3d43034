import { HTTP } from "cloudevents";
import { describe, expect, test } from "vitest";
import { httpSink } from "../../adapters/node/sink.ts";
import { platforms } from "../../adapters/testing/index.ts";
import { Funq } from "../../runtime/index.ts";
import { CE, serve } from "../support/app.ts";
import { pause, recordingSink } from "../support/peers.ts";

const TRACE = { traceparent: "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01", tracestate: "a=1" };
const notify = Funq((_, { emit }) => emit({ type: "order.seen", team: "mine", data: { n: 1 } }));

describe.each(platforms)("on %s", (platform) => {
  test("emit posts an event with the overrides and the trace, and no other header of the call", async () => {
    const sink = await recordingSink();
    const env = { K_SINK: `${sink.url}/shop/default`, K_CE_OVERRIDES: '{"extensions":{"team":"shop"}}' };
    const headers = { ...TRACE, "x-b3-traceid": "abc", "x-request-id": "r1", authorization: "s3cret" };

    const reply = await serve({ notify }, { platform, env }).send({ subject: "mine" }, { headers });

    const [posted] = sink.requests;
    expect([reply.status, sink.requests.length, posted!.url]).toEqual([202, 1, "/shop/default"]);
    expect(HTTP.toEvent(posted!)).toMatchObject({
      type: "order.seen",
      source: "notify",
      team: "shop",
      data: { n: 1 },
    });
    expect(posted!.headers).toMatchObject({ ...TRACE, "x-b3-traceid": "abc", "x-request-id": "r1" });
    expect([posted!.headers.authorization, posted!.headers["ce-subject"]]).toEqual([undefined, undefined]);
  });

  test.each(["binary", "structured"] as const)("a %s reply stays in the trace", async (mode) => {
    const reply = await serve({ fn: Funq(() => 1) }, { platform }).send({}, { mode, headers: TRACE });
    expect(reply.headers).toMatchObject(TRACE);
  });

  test("an emit that was not awaited still ends before the answer", async () => {
    let accepted = false;
    const sink = await recordingSink(async (response) => {
      await pause(50);
      accepted = true;
      response.end();
    });
    const fn = Funq((_, { emit }) => void emit({ type: "t" }));

    await serve({ fn }, { platform, env: { K_SINK: sink.url } }).call("fn");

    expect(accepted).toBe(true);
  });
});

// The other platforms share Node's client with the first.
describe.each(["standalone", "fetch"] as const)("retries on %s", (platform) => {
  async function attempts(answer: Parameters<typeof recordingSink>[0], env = {}) {
    const sink = await recordingSink(answer);
    const K_SINK = `${sink.url.replace("//", "//user:s3cret@")}/in?token=s3cret`;
    const app = serve({ notify }, { platform, env: { K_SINK, FUNQY_EMIT_RETRIES: "1", ...env } });
    const { status } = await app.post(CE);
    expect(new Set(sink.requests.map(({ headers }) => headers["ce-id"])).size).toBe(1);
    expect(app.errors().join()).not.toContain("s3cret");
    return { status, tries: sink.requests.length, logged: app.errors().join() };
  }

  test.each([404, 408, 409, 429, 500, 503])("%i is retried", async (first) => {
    const outcome = await attempts((response, attempt) =>
      response.writeHead(attempt === 1 ? first : 200).end(),
    );
    expect(outcome).toMatchObject({ status: 202, tries: 2 });
  });

  test.each([302, 400, 401, 413])("%i is not, and fails the call", async (status) => {
    const outcome = await attempts((response) => response.writeHead(status, { location: "/" }).end());
    expect(outcome).toEqual({
      status: 500,
      tries: 1,
      logged: expect.stringContaining(`it answered ${status}`),
    });
  });

  test.each([
    ["drops the connection", (response: any) => response.destroy(), "in 2 tries"],
    ["never answers", () => {}, "no answer in 300 ms"],
  ])("a sink that %s gets a bounded number", async (_, answer, logged) => {
    const outcome = await attempts(answer, { FUNQY_EMIT_TIMEOUT: "300ms" });
    expect(outcome).toEqual({ status: 500, tries: 2, logged: expect.stringContaining(logged) });
  });

  test("Retry-After is waited out, unless it is too long to wait", async () => {
    const times: number[] = [];
    await attempts(
      (response) => times.push(Date.now()) && response.writeHead(429, { "retry-after": "1" }).end(),
    );
    expect(times[1]! - times[0]!).toBeGreaterThanOrEqual(990);
    expect(
      await attempts((response) => response.writeHead(429, { "retry-after": "3600" }).end()),
    ).toMatchObject({ tries: 1 });
  });
});

test("with no sink, emit says how to get one", async () => {
  await expect(httpSink({})({} as any, {})).rejects.toThrow("Set deploy.sink in func.yaml");
});

test.each([
  "{",
  "[]",
  '{"extensions":[]}',
  '{"extensions":{"id":"x"}}',
  '{"extensions":{"a-b":"x"}}',
  '{"extensions":{"a":1}}',
])("the overrides %s stop start-up", (K_CE_OVERRIDES) => {
  expect(() => httpSink({ K_SINK: "http://127.0.0.1/", K_CE_OVERRIDES })).toThrow("K_CE_OVERRIDES");
});
