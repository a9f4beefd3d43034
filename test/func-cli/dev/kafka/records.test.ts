import { validateHeaderName, validateHeaderValue } from "node:http";
import fc from "fast-check";
import { expect, test } from "vitest";
import { keyBytes, keyText } from "../../../../func-cli/dev/kafka/key.ts";
import { binaryMessage, eventOf } from "../../../../func-cli/dev/kafka/record.ts";

const RUNS = { seed: 1, numRuns: 300 };
const READER = { resourceName: "in", namespace: "shop" };
const RECORD = {
  topic: "t",
  partition: 2,
  offset: "42",
  timestamp: 10_120,
  key: null,
  value: null,
  headers: [],
};
const PLACE = { knativekafkapartition: "2", knativekafkaoffset: "42" };
const EVENT = { specversion: "1.0", id: "1", source: "/s", type: "paid" };
const STRUCTURED = [["content-type", "application/cloudevents+json"]];
const read = (fields) => eventOf({ ...RECORD, ...fields }, READER);
const structured = (fields) => ({
  headers: STRUCTURED,
  value: Buffer.from(JSON.stringify({ ...EVENT, ...fields })),
});
const binary = (fields) => ({
  headers: Object.entries({ ...EVENT, ...fields }).map(([k, v]) => [`ce_${k}`, v]),
});

test("a plain record gets the attributes that a KafkaSource gives", () => {
  const value = Buffer.from([255, 0]);
  const headers = [
    ["Content-Type", "Image/PNG"],
    ["X-Trace_9", "a b"],
  ];
  expect(read({ key: Buffer.from("k"), value, headers })).toEqual({
    body: value,
    attributes: {
      specversion: "1.0",
      id: "partition:2/offset:42",
      subject: "partition:2#42",
      source: "/apis/v1/namespaces/shop/kafkasources/in#t",
      type: "dev.knative.kafka.event",
      time: "1970-01-01T00:00:10.12Z",
      datacontenttype: "image/png",
      key: "k",
      partitionkey: "k",
      kafkaheaderxtrace9: "a b",
      ...PLACE,
    },
  });
  expect(read({ timestamp: 10_000 }).attributes.time).toBe("1970-01-01T00:00:10Z");
  expect(read({ key: Buffer.alloc(0) }).attributes).not.toHaveProperty("key");
});

test.each([
  [binary({}), {}, undefined],
  [structured({ n: 1, data: "a" }), { n: "1" }, '"a"'],
  [structured({ datacontenttype: "text/plain", data: "a" }), { datacontenttype: "text/plain" }, "a"],
  [structured({ data_base64: "YQ==" }), {}, "a"],
])("a CloudEvent keeps its attributes, and gains no key: %#", (record, more, data) => {
  const { attributes, body } = read({ ...record, key: Buffer.from("k") });
  expect(attributes).toEqual({ ...EVENT, ...more, ...PLACE });
  expect(body && Buffer.from(body).toString()).toBe(data);
});

test.each([
  binary({ specversion: "9" }),
  binary({ time: "noon" }),
  binary({ bad_name: "1" }),
  structured({ id: undefined }),
  structured({ id: 1 }),
  structured({ data: 1, data_base64: "YQ==" }),
  { ...structured({}), headers: [] },
  { headers: STRUCTURED },
  { headers: STRUCTURED, value: Buffer.from("[".repeat(5000)) },
])("a broken or unmarked CloudEvent is a plain record: %#", (record) => {
  expect(read(record)).toMatchObject({ attributes: { type: "dev.knative.kafka.event" }, body: record.value });
});

test.each([
  ["int", "ffffffff", "-1"],
  ["int", "3432", "42"],
  ["float", "3dcccccd", "0.1"],
  ["float", "3ff0000000000000", "1.0"],
  ["float", "416312d000000000", "1.0E7"],
  ["byte-array", "ff00", "/wA="],
])("the %s key %s is %s", (type, hex, text) => {
  expect(keyText(Buffer.from(hex, "hex"), type)).toBe(text);
});

test("a number survives as a key", () => {
  const survives = (type) => (value) => Number(keyText(keyBytes(String(value), type), type)) === value;
  fc.assert(fc.property(fc.integer(), survives("int")), RUNS);
  fc.assert(fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), survives("float")), RUNS);
});

test("any record makes a message that HTTP can carry", () => {
  const text = fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("\ud800", "\r\n", "__proto__"));
  const name = fc.oneof(text, fc.constantFrom("content-type", "ce_id", "ce_subject", "ce___proto__"));
  const start = fc.oneof(
    fc.constantFrom({ headers: [] }, binary({})),
    fc.dictionary(text, fc.jsonValue()).map(structured),
  );
  const property = fc.property(
    start,
    fc.array(fc.tuple(name, text)),
    fc.uint8Array(),
    (record, more, key) => {
      const { headers } = binaryMessage(
        read({ ...record, headers: [...record.headers, ...more], key: Buffer.from(key) }),
      );
      expect(headers["ce-knativekafkaoffset"]).toBe("42");
      for (const [header, value] of Object.entries(headers)) {
        validateHeaderName(header);
        validateHeaderValue(header, value);
      }
    },
  );
  fc.assert(property, RUNS);
});
