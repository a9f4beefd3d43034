import { CloudEvent } from "cloudevents";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { platforms } from "../../adapters/testing/index.ts";
import { cloudEvent, Funq, type FunqOptions, InvalidInput, RetryLater } from "../../runtime/index.ts";
import { CE, EVENT, STRUCTURED, serve } from "../support/app.ts";

const BYTES = new Uint8Array([0x00, 0xff, 0x80]);
const UUID = /^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/;

describe.each(platforms)("on %s", (platform) => {
  /** What one function answers to a plain call, a binary event and a structured one. */
  async function answers(handler: (...args: any[]) => unknown, options: FunqOptions = {}) {
    const app = serve({ fn: Funq(options as any, handler) }, { platform });
    const plain = await app.post({});
    const binary = await app.post({ ...CE, prefer: "reply" });
    const structured = await app.post(STRUCTURED, JSON.stringify(EVENT));
    return { app, plain, binary, structured, all: [plain, binary, structured] };
  }

  test.each([[{ ok: true }], [0], [false], [""], ["naïve"], [[]]])(
    "field case B: the value %j is data, in a whole event with its own id and type",
    async (value) => {
      const { plain, binary, structured } = await answers(() => value);

      expect(plain).toMatchObject({
        status: 200,
        headers: { "content-type": "application/json" },
        json: value,
      });
      expect(plain.headers["ce-id"]).toBeUndefined();
      expect(binary).toMatchObject({
        status: 200,
        headers: {
          "ce-specversion": "1.0",
          "ce-type": "fn.output",
          "ce-source": "fn",
          "ce-id": expect.stringMatching(UUID),
        },
        json: value,
      });
      expect(structured.headers["content-type"]).toMatch(/^application\/cloudevents\+json/);
      expect(structured.json).toEqual({
        specversion: "1.0",
        id: expect.stringMatching(UUID),
        type: "fn.output",
        source: "fn",
        datacontenttype: "application/json",
        data: value,
      });
      expect(structured.json.id).not.toBe(binary.headers["ce-id"]);
    },
  );

  test("the marker sets the reply's type and source", async () => {
    const { binary } = await answers(() => 1, { responseType: "order.paid", responseSource: "/pay" });
    expect(binary.headers).toMatchObject({ "ce-type": "order.paid", "ce-source": "/pay" });
  });

  test.each([[BYTES], [Buffer.from(BYTES)], [BYTES.buffer]])("bytes stay bytes (%#)", async (bytes) => {
    const { plain, binary, structured } = await answers(() => bytes);
    for (const reply of [plain, binary]) {
      expect(reply).toMatchObject({ headers: { "content-type": "application/octet-stream" }, bytes: BYTES });
    }
    expect(structured.json.data_base64).toBe("AP+A");
    expect(structured.json).not.toHaveProperty("data");
  });

  test("an event keeps its attributes, and gets those that it lacks", async () => {
    const time = new Date("2025-01-31T09:30:00Z");
    const { plain, binary, structured } = await answers(() =>
      cloudEvent({ type: "greeted", subject: "naïve ✓", time, count: 2, data: { n: 1 } }),
    );
    for (const reply of [plain, binary]) {
      expect(reply.json).toEqual({ n: 1 });
      expect(reply.headers).toMatchObject({
        "ce-type": "greeted",
        "ce-source": "fn",
        "ce-subject": "na%C3%AFve%20%E2%9C%93",
        "ce-time": "2025-01-31T09:30:00.000Z",
        "ce-count": "2",
      });
    }
    expect(structured.json).toMatchObject({ type: "greeted", subject: "naïve ✓", count: 2, data: { n: 1 } });
  });

  test.each([
    { data: { n: 1 }, bytes: Buffer.from('{"n":1}') },
    { data: Buffer.from(BYTES), bytes: BYTES },
  ])("the SDK's event is an event (%#)", async ({ data, bytes }) => {
    const { binary } = await answers(
      () => new CloudEvent<unknown>({ id: "sdk", type: "t", source: "/s", data }),
    );
    expect(binary).toMatchObject({
      headers: { "ce-id": "sdk", "ce-source": "/s" },
      bytes: new Uint8Array(bytes),
    });
  });

  test("an object that only looks like an event is data", async () => {
    const { plain } = await answers(() => ({ ...EVENT }));
    expect([plain.json, plain.headers["ce-id"]]).toEqual([EVENT, undefined]);
  });

  test.each([undefined, null])("field case B: %s is no reply", async (nothing) => {
    const { all } = await answers(() => nothing);
    expect(all.map(({ status, text, headers }) => [status, text, headers["ce-id"]])).toEqual([
      [204, "", undefined],
      [202, "", undefined],
      [202, "", undefined],
    ]);
  });

  test("a Response goes out as it is", async () => {
    const headers: [string, string][] = [
      ["x-shop", "1"],
      ["set-cookie", "a=1, b"],
      ["set-cookie", "c=2"],
    ];
    const { app, all } = await answers(() => new Response("made", { status: 201, headers }));
    for (const reply of all)
      expect(reply).toMatchObject({ status: 201, text: "made", headers: { "x-shop": "1" } });
    expect((await app.fetch("/")).headers.getSetCookie()).toEqual(["a=1, b", "c=2"]);
  });

  test.each([
    { error: new InvalidInput("no such sku"), status: 400, detail: "no such sku", retryAfter: undefined },
    { error: new RetryLater("busy", { afterSeconds: 2.5 }), status: 503, detail: "busy", retryAfter: "3" },
    { error: new RetryLater(), status: 503, detail: "Try again later.", retryAfter: "1" },
  ])("$error.name is $status", async ({ error, status, detail, retryAfter }) => {
    const { all } = await answers(() => Promise.reject(error));
    for (const reply of all) {
      expect(reply).toMatchObject({ status, headers: { "content-type": "application/problem+json" } });
      expect([reply.json.status, reply.json.detail, reply.headers["retry-after"]]).toEqual([
        status,
        detail,
        retryAfter,
      ]);
    }
  });

  test.each([[new Error("s3cret")], ["s3cret"], [{ status: 404, message: "s3cret" }], [undefined]])(
    "field case B: any other throw is a 500 whose cause is only in the log (%#)",
    async (thrown) => {
      const { app, all } = await answers(() => {
        throw thrown;
      });
      for (const reply of all) expect([reply.status, /s3cret|\.ts/.test(reply.text)]).toEqual([500, false]);
      expect(app.logs[1]).toMatchObject({ level: "error", function: "fn", eventId: "e1", error: thrown });
    },
  );

  const circular: any = {};
  circular.self = circular;
  test.each<[string, unknown, string]>([
    ["a big integer", { n: 1n }, "BigInt"],
    ["a cycle", circular, "circular"],
    ["a function", () => 1, "it is a Function"],
    ["a Map", new Map([["a", 1]]), "it is a Map"],
    ["NaN", Number.NaN, "it is NaN"],
    [
      "an event with a line break",
      cloudEvent({ subject: "a\r\nx-evil: 1" }),
      "subject holds a control character",
    ],
    ["an event with a bad name", cloudEvent({ orderId: "1" }), '"orderId" cannot name an attribute'],
    [
      "an object as text",
      cloudEvent({ datacontenttype: "text/plain", data: {} }),
      "must be a string or bytes",
    ],
    ["Response.error()", Response.error(), "cannot be sent"],
  ])("%s is a logged 500", async (_, output, logged) => {
    const { app, all } = await answers(() => output);
    expect(all.map(({ status }) => status)).toEqual([500, 500, 500]);
    expect(app.errors()).toEqual(Array(3).fill(expect.stringContaining(logged)));
  });

  describe("with an output schema", () => {
    const output = z.object({ n: z.number() });

    test.each([[{ n: 1, password: "x" }], [cloudEvent({ data: { n: 1, password: "x" } })]])(
      "what is sent is what the schema gives (%#)",
      async (returned) => {
        const { plain, binary, structured } = await answers(() => returned, { output });
        expect([plain.json, binary.json, structured.json.data]).toEqual([{ n: 1 }, { n: 1 }, { n: 1 }]);
      },
    );

    test.each([[{ n: "1" }], [cloudEvent({ data: { n: "1" } })], [undefined]])(
      "a misfit is a logged 500 (%#)",
      async (returned) => {
        const { app, all } = await answers(() => returned, { output });
        expect(all.map(({ status }) => status)).toEqual([500, 500, 500]);
        expect(app.errors()[0]).toContain("The output does not fit the schema");
      },
    );
  });

  test("the context has the request, the platform and a log", async () => {
    const fn = Funq((_, context) => {
      const { request, platform, log } = { ...context };
      log.info("seen", { n: 1 });
      return [request?.method, request?.url, request?.headers["x-a"], [...request!.body], platform.name];
    });
    const app = serve({ fn }, { platform });

    const reply = await app.post({ "X-A": "b" }, "hi", "/fn?q=1");

    expect(reply.json).toEqual([
      "POST",
      expect.stringMatching(/^https?:\/\/.+\/fn\?q=1$/),
      "b",
      [104, 105],
      platform,
    ]);
    expect(app.logs).toMatchObject([{ level: "info", message: "seen", function: "fn", n: 1 }]);
  });
});
