import fc from "fast-check";
import { expect, test } from "vitest";
import { hasMoreItemsThan } from "../../../runtime/data/json.ts";
import { decodeBinary, encodeBinary, encodeDataReply } from "../../../runtime/event/binary.ts";
import { ordinaryEvent } from "../../../runtime/event/ordinary.ts";
import { eventFor } from "../../../runtime/event/outgoing.ts";
import { readSettings } from "../../../runtime/settings.ts";
import { CE } from "../../support/app.ts";

const SEEDED = { seed: 3, numRuns: 3000 };
const { limits } = readSettings({});

test("an event that the quick decoder takes is read just as the general one reads it", () => {
  const name = fc.constantFrom(
    ...["id", "source", "type", "subject", "time", "dataschema", "schemaurl", "datacontenttype", "data"].map(
      (n) => `ce-${n}`,
    ),
    ...[
      "ce-datacontentencoding",
      "ce-a-b",
      "ce-",
      "ce-x1",
      "ce-constructor",
      "ce-__proto__",
      "content-type",
      "xy-z",
    ],
  );
  const value = fc.oneof(
    fc.constantFrom(
      "",
      "a b",
      "%41",
      '"q"',
      "é",
      "2025-02-28T00:00:00Z",
      "2025-02-30T00:00:00Z",
      "text/plain",
      "1:x",
      "a#b#",
    ),
    fc.string({ maxLength: 4 }),
  );
  let taken = 0;
  fc.assert(
    fc.property(fc.dictionary(name, value, { maxKeys: 2 }), (changes) => {
      const headers = { ...CE, ...changes };
      const quick = ordinaryEvent(headers);
      if (!quick) return;
      taken++;
      // The needless escape means the same, and only the general decoder undoes it.
      const general = decodeBinary({ ...headers, "ce-specversion": "1%2E0" }, new Uint8Array(), limits);
      expect({ ...quick }).toEqual({ ...general?.event });
    }),
    SEEDED,
  );
  expect(taken).toBeGreaterThan(500);
});

test("the quick reply is the general one", () => {
  const text = fc.string({ unit: "grapheme", minLength: 1 });
  fc.assert(
    fc.property(
      fc.oneof(fc.jsonValue(), fc.uint8Array()),
      text,
      text,
      (data, responseType, responseSource) => {
        const defaults = { responseType, responseSource };
        const general = encodeBinary(eventFor(data, defaults, "0.3"));
        general.headers["ce-id"] = expect.any(String);
        expect(encodeDataReply(data, defaults, "0.3")).toEqual(general);
      },
    ),
    { ...SEEDED, numRuns: 200 },
  );
});

test("a batch's items are counted without parsing", () => {
  fc.assert(
    fc.property(fc.array(fc.jsonValue()), fc.integer({ min: 1, max: 10 }), (items, most) => {
      expect(hasMoreItemsThan(JSON.stringify(items), most)).toBe(items.length > most);
    }),
    { ...SEEDED, numRuns: 300 },
  );
});

test.each(["application/cloudevents+json", "Application/CloudEvents-Batch+json"])(
  "data of type %s is not sent in binary mode, where it would pass for the event",
  (datacontenttype) => {
    const event = { ...eventFor({}, { responseType: "t", responseSource: "s" }, "1.0"), datacontenttype };
    expect(() => encodeBinary(event)).toThrow("cannot go in binary mode");
  },
);
