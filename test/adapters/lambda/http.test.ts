import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { Funq } from "funqy";
import { describe, expect, test } from "vitest";
import { BATCH, CE, EVENT, JSON_TYPE, STRUCTURED } from "../../support/app.ts";
import { FRONTS, lambda } from "./rig.ts";

const COOKIES = ["a=1; Expires=Wed, 21 Oct 2026 07:28:00 GMT", "b=2"];
const PACKED = gzipSync('{"n":1}');
const { invoke, logs } = lambda({
  echo: Funq({ trigger: "order.placed" }, (input) => input),
  request: Funq((_, { request }) => ({ url: request!.url, headers: request!.headers })),
  hi: Funq(() => new Response("hi", { headers: COOKIES.map((cookie) => ["set-cookie", cookie]) })),
  bytes: Funq(() => Uint8Array.of(0, 0xff, 0x80)),
  packed: Funq(() => new Response(PACKED, { headers: { ...JSON_TYPE, "content-encoding": "gzip" } })),
  latin1: Funq(() => new Response(Uint8Array.of(0xe9), { headers: { "content-type": "text/plain" } })),
  large: Funq((size: number) => "x".repeat(size)),
  hang: Funq(() => new Promise(() => {})),
});

describe.each(Object.entries(FRONTS))("%s", (name, front) => {
  const header = (result: any, key: string) => result.headers?.[key] ?? result.multiValueHeaders[key][0];

  test("takes base64 in, and gives JSON as text", async () => {
    const event = front({ path: "/echo", headers: JSON_TYPE, body: "eyJuIjoxfQ==", isBase64Encoded: true });
    expect(await invoke(event)).toMatchObject({ statusCode: 200, body: '{"n":1}', isBase64Encoded: false });
  });

  test.each([
    ["bytes", "AP+A"],
    ["packed", PACKED.toString("base64")],
    ["latin1", "6Q=="],
  ])("gives %s as base64", async (fn, body) => {
    expect(await invoke(front({ path: `/${fn}` }))).toMatchObject({ body, isBase64Encoded: true });
  });

  test("answers CloudEvents in each mode", async () => {
    const binary = await invoke(
      front({ headers: { ...CE, "Content-Type": "application/json" }, body: "[1]" }),
    );
    expect([header(binary, "ce-type"), binary.body]).toEqual(["echo.output", "[1]"]);
    const body = JSON.stringify({ ...EVENT, data: 7 });
    const reply = { type: "echo.output", data: 7 };
    expect(JSON.parse((await invoke(front({ headers: STRUCTURED, body }))).body)).toMatchObject(reply);
    expect(JSON.parse((await invoke(front({ headers: BATCH, body: `[${body}]` }))).body)).toMatchObject([
      reply,
    ]);
  });

  test("a query's value is decoded exactly once", async () => {
    const property = fc.asyncProperty(fc.string({ unit: "grapheme", minLength: 1 }), async (value) => {
      const { body } = await invoke(front({ method: "GET", path: "/echo", query: [["q", `${value}%20+&`]] }));
      expect(JSON.parse(body)).toEqual({ q: `${value}%20+&` });
    });
    await fc.assert(property, { seed: 6, numRuns: 40 });
  });

  test("a repeated field is a list, unless the load balancer kept only the last", async () => {
    const { body } = await invoke(
      front({
        method: "GET",
        path: "/echo",
        query: [
          ["q", "a"],
          ["q", "b"],
        ],
      }),
    );
    expect(JSON.parse(body)).toEqual({ q: name === "alb" ? "b" : ["a", "b"] });
  });

  test("an answer over the limit is a 500 whose cause is logged", async () => {
    const size = (name.startsWith("alb") ? 1 : 6) * 2 ** 20;
    const call = (length: number) =>
      invoke(front({ path: "/large", headers: JSON_TYPE, body: String(length) }));
    expect((await call(size - 1000)).statusCode).toBe(200);
    expect((await call(size)).statusCode).toBe(500);
    expect(String(logs.at(-1)!.error)).toContain(`${size} bytes`);
  });
});

describe("cookies come back in the form that the request came in", () => {
  const type = "text/plain;charset=UTF-8";
  const common = { statusCode: 200, body: "hi", isBase64Encoded: false };
  const alb = { ...common, statusDescription: "200 OK" };
  const headers = { "content-type": type };

  test.each([
    ["albMulti", { ...alb, multiValueHeaders: { "content-type": [type], "set-cookie": COOKIES } }],
    ["alb", { ...alb, headers: { ...headers, "set-cookie": COOKIES[0], "Set-cookie": COOKIES[1] } }],
    ["v1", { ...common, headers, multiValueHeaders: { "set-cookie": COOKIES } }],
    ["v2", { ...common, headers, cookies: COOKIES }],
    ["url", { ...common, headers, cookies: COOKIES }],
  ] as const)("%s", async (name, result) => {
    const event = FRONTS[name]({ method: "GET", path: "/hi", headers: { host: "app.test" } });
    expect(await invoke(event)).toStrictEqual(result);
  });
});

test("a v2 event's cookies become one header, and its stage stays in the URL only", async () => {
  const requestContext = { stage: "prod", domainName: "api.test", http: { method: "GET" } };
  const event = { version: "2.0", rawPath: "/prod/request", cookies: ["a=1", "b=2"], requestContext };
  expect(JSON.parse((await invoke(event)).body)).toEqual({
    url: "https://api.test/prod/request",
    headers: { cookie: "a=1; b=2" },
  });
});

test("a v2 event needs only its method", async () => {
  const one = lambda({ one: Funq(() => 1) });
  expect(await one.invoke({ requestContext: { http: { method: "POST" } } })).toMatchObject({ body: "1" });
});

test("an unescaped attribute keeps its letters", async () => {
  const subject = lambda({ subject: Funq((_, { event }) => event!.subject) });
  const { body } = await subject.invoke(FRONTS.v1({ headers: { ...CE, "ce-subject": "café ✓" } }));
  expect(body).toBe('"café ✓"');
});

test("a function that outlasts the deadline gets a 503 in time", async () => {
  expect(await invoke(FRONTS.url({ path: "/hang" }), 50)).toMatchObject({ statusCode: 503 });
});

test("an endless stream is ended at the deadline, and is not passed off as whole", async () => {
  let hasEnded = false;
  const endless = lambda({
    ticks: Funq(async function* () {
      try {
        for (;;) yield await new Promise((resolve) => setTimeout(resolve, 2, 1));
      } finally {
        hasEnded = true;
      }
    }),
  });
  expect(await endless.invoke(FRONTS.url({}), 60)).toMatchObject({ statusCode: 503 });
  await expect.poll(() => hasEnded).toBe(true);
});
