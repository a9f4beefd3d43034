import { CloudEvent, HTTP } from "cloudevents";
import { describe, expect, test } from "vitest";
import { platforms } from "../../adapters/testing/index.ts";
import { cloudEvent, Funq } from "../../runtime/index.ts";
import { BATCH, CE, EVENT, JSON_TYPE, STRUCTURED, serve } from "../support/app.ts";
import { hex, refusal, serveEcho, typed } from "./input-echo.ts";

const LEGACY = { ...CE, "ce-specversion": "0.3" };
const json = (members: object) => JSON.stringify({ ...EVENT, ...members });

describe.each(platforms)("on %s", (platform) => {
  describe("field cases", () => {
    test("an event with no data neither crashes nor gains an invented {}", async () => {
      const app = serveEcho(platform);
      await app.posted(CE);
      await app.posted({ ...CE, ...typed("text/plain") }, "");
      expect((await app.request("/", { headers: CE })).status).toBe(202);
      expect(app.calls.map(({ input, event }) => [input, "data" in event!])).toEqual(
        Array(3).fill([undefined, false]),
      );
    });

    test("a missing content type is read as each mode implies", async () => {
      const app = serveEcho(platform);
      const binary = await app.posted(CE, "plain words");
      expect(binary.event).toEqual({ ...EVENT, data: "plain words" });
      expect((await app.posted(STRUCTURED, json({ data: { n: 1 } }))).input).toEqual({ n: 1 });
    });

    test("invalid events are not silently repaired", async () => {
      const app = serveEcho(platform);
      expect(await app.post(STRUCTURED, '{"id":"e1","source":"/shop"}')).toMatchObject(
        refusal(400, "specversion, type are missing"),
      );
      expect(await app.post({ ...CE, "ce-time": "last tuesday" })).toMatchObject(refusal(400, "time must"));
      expect((await app.posted(CE)).event).toEqual(EVENT);
    });

    test("ce- headers are percent-decoded exactly once, and a stray % stays", async () => {
      const app = serveEcho(platform);
      const subject = async (sent: string) =>
        (await app.posted({ ...CE, "ce-subject": sent })).event?.subject;
      expect(await subject("caf%C3%A9%2520x")).toBe("café%20x");
      expect(await subject("50%")).toBe("50%");
      expect(await subject('"a \\"b\\" %c3%a9"')).toBe('a "b" é');
      expect(await app.post({ ...CE, "ce-subject": "%C0%A0" })).toMatchObject(refusal(400, "ce-subject"));
    });

    test("a reply's ce- headers are percent-encoded", async () => {
      const app = serve({ fn: Funq(() => cloudEvent({ subject: "naïve ✓" })) }, { platform });
      expect((await app.post(CE)).headers["ce-subject"]).toBe("na%C3%AFve%20%E2%9C%93");
    });

    test("binary data is mangled in neither direction", async () => {
      const app = serveEcho(platform);
      const [type, bytes] = ["application/octet-stream", hex("00ff80")];
      const structured = await app.posted(STRUCTURED, json({ datacontenttype: type, data_base64: "AP+A" }));
      const binary = await app.posted({ ...CE, ...typed(type) }, bytes);
      expect([[...structured.input], [...binary.input], binary.reply.bytes]).toEqual([
        [...bytes],
        [...bytes],
        bytes,
      ]);
      expect([structured.reply.json.data_base64, "data" in structured.reply.json]).toEqual(["AP+A", false]);
    });

    test("JSON values that are not objects arrive unchanged", async () => {
      const app = serveEcho(platform);
      for (const data of [null, 0, false, "", [], '{"n":1}']) {
        await app.posted(JSON_TYPE, JSON.stringify(data));
        await app.posted({ ...CE, ...JSON_TYPE }, JSON.stringify(data));
        await app.posted(STRUCTURED, json({ data }));
        expect(app.calls.slice(-3).map(({ input }) => input)).toEqual([data, data, data]);
      }
    });

    test("KafkaSource sends records and tombstones with no Content-Type", async () => {
      const app = serveEcho(platform);
      const record = {
        "ce-specversion": "1.0",
        "ce-type": "dev.knative.kafka.event",
        "ce-id": "partition:0/offset:7",
        "ce-subject": "partition:0#7",
        "ce-source": "/apis/v1/namespaces/demo/kafkasources/in#orders",
      };
      for (const body of ['{"qty":2}', "hello", hex("c328"), undefined]) await app.posted(record, body);
      const [object, text, bytes, tombstone] = app.calls;
      expect([object?.input, text?.input, [...bytes!.input], tombstone?.input]).toEqual([
        { qty: 2 },
        "hello",
        [0xc3, 0x28],
        undefined,
      ]);
      expect(Buffer.from(object!.body).toString()).toBe('{"qty":2}');
    });
  });

  test.each<[Record<string, string>, string]>([
    [{ "ce-id": "1" }, "specversion, source, type are missing"],
    [{ ...CE, "ce-id": "" }, "id is empty"],
    [{ ...CE, "ce-specversion": "2.0" }, "specversion must"],
    [{ ...CE, "ce-source": "a b" }, "source must"],
    [{ ...CE, "ce-dataschema": "/relative" }, "dataschema must"],
    [{ ...CE, "ce-subject": "a%0Ab" }, "subject holds"],
    [{ ...CE, "ce-datacontenttype": "text/plain" }, "as Content-Type"],
    [{ ...CE, "content-type": "json" }, "datacontenttype must"],
    [{ ...CE, "ce-data": "1" }, "cannot name"],
    [{ ...CE, "ce-__proto__": "1" }, "cannot name"],
    [{ ...CE, "ce-a-b": "1" }, "cannot name"],
    [{ ...LEGACY, "ce-1a": "1" }, "start with a letter"],
    [{ ...LEGACY, "ce-a": "1", "ce-a-b": "1" }, "both a value and a map"],
    [{ ...LEGACY, "ce-a-b": "1", "ce-a": "1" }, "both a value and a map"],
  ])("a bad binary event is a 400 (%#: $1)", async (headers, cause) => {
    expect(await serveEcho(platform).post(headers)).toMatchObject(refusal(400, cause));
  });

  test.each<[object, string]>([
    [{ id: 1 }, "id must"],
    [{ specversion: 1 }, "specversion must"],
    [{ time: "2025-02-30T00:00:00Z" }, "time must"],
    [{ orderId: "1" }, "cannot name"],
    [{ n: 1.5 }, "32-bit"],
    [{ n: 2 ** 31 }, "32-bit"],
    [{ n: {} }, "32-bit"],
    [{ subject: "\ud800" }, "subject holds"],
    [{ data: 1, data_base64: "AA==" }, "exclude"],
    [{ data_base64: "A!==" }, "base64"],
    [{ datacontenttype: "text/plain", data: {} }, "must be a string"],
    [{ specversion: "0.3", data_base64: "AA==" }, "datacontentencoding"],
    [{ specversion: "0.3", datacontentencoding: ["base64"] }, "datacontentencoding"],
    [{ specversion: "0.3", datacontentencoding: { toString: 1 } }, "datacontentencoding"],
  ])("a structured event with %j is a 400", async (members, cause) => {
    expect(await serveEcho(platform).post(STRUCTURED, json(members))).toMatchObject(refusal(400, cause));
  });

  test("the content type picks the mode", async () => {
    const app = serveEcho(platform);
    const headers = { ...CE, "ce-id": "ignored", ...typed("Application/CloudEvents+JSON; charset=UTF-8") };
    expect((await app.posted(headers, json({ subject: null }))).event).toEqual(EVENT);
    expect(await app.post(typed("application/cloudevents+avro"), "x")).toMatchObject(refusal(415, "avro"));
    expect(await app.post(STRUCTURED, "[]")).toMatchObject(refusal(400, "cloudevents-batch"));
    expect(await app.post(BATCH, json({}))).toMatchObject(refusal(400, "array"));
    expect(await app.post(BATCH, `[${json({})},${json({ specversion: "0.3" })}]`)).toMatchObject(
      refusal(400, "one specversion"),
    );
  });

  test.each<[object, unknown]>([
    [{ data_base64: "e30=" }, hex("7b7d")],
    [{ data_base64: "e30=", datacontenttype: "application/json" }, {}],
    [{ specversion: "0.3", datacontentencoding: "Base64", data: "AP+A" }, hex("00ff80")],
    [{ datacontenttype: "text/plain; charset=utf-16", data: "\ufeffé\ud800" }, "\ufeffé\ud800"],
    [{ datacontenttype: "text/plain", data: "" }, undefined],
  ])("the data of %j", async (members, data) => {
    expect((await serveEcho(platform).posted(STRUCTURED, json(members))).input).toEqual(data);
  });

  test("a source that the Go SDK left unencoded keeps its escapes", async () => {
    const { event } = await serveEcho(platform).posted({ ...CE, "ce-source": "/a%20b" });
    expect(event?.source).toBe("/a%20b");
  });

  test("a map of version 0.3 is gathered from its headers", async () => {
    const { event } = await serveEcho(platform).posted({ ...LEGACY, "ce-m-a": "1", "ce-m-__proto__": "2" });
    expect(Object.fromEntries(Object.entries(event!.m as object).sort())).toEqual(
      JSON.parse('{"__proto__":"2","a":"1"}'),
    );
  });

  describe.each(["binary", "structured"] as const)("the SDK as a client in %s mode", (mode) => {
    test.each([
      ["1.0", "application/json", { n: [1, "é"] }],
      ["1.0", "text/plain", "naïve"],
      ["1.0", "application/octet-stream", hex("00ff80")],
      ["0.3", "application/json", { n: 1 }],
    ])("gets back its %s event of %s", async (specversion, datacontenttype, data) => {
      const attributes = {
        ...EVENT,
        specversion,
        datacontenttype,
        time: "2025-01-31T09:30:00.000Z",
        shop: "a",
      };
      const sent = HTTP[mode](new CloudEvent<unknown>({ ...attributes, data }, specversion === "1.0"));
      const app = serve({ fn: Funq((_, { event }) => event) }, { platform });

      const { headers, text, bytes } = await app.post(sent.headers as any, sent.body as any);

      const isBytes = data instanceof Uint8Array;
      const reply = HTTP.toEvent({
        headers,
        body: isBytes && mode === "binary" ? Buffer.from(bytes) : text,
      }) as CloudEvent<any>;
      expect(reply).toMatchObject(attributes);
      expect(isBytes ? Uint8Array.from(reply.data) : reply.data).toEqual(data);
    });
  });
});
