import fc from "fast-check";
import { expect, test } from "vitest";
import { Refusal } from "../../../runtime/errors.ts";
import { isEventString, isTimestamp } from "../../../runtime/event/attributes.ts";
import { encodeBinary } from "../../../runtime/event/binary.ts";
import { decodeHeaderValue, encodeHeaderValue } from "../../../runtime/event/header-value.ts";
import { decodeStructured, encodeStructured } from "../../../runtime/event/structured.ts";
import { decodeMessage } from "../../../runtime/http/decode.ts";
import { readSettings } from "../../../runtime/settings.ts";
import { BATCH, EVENT, STRUCTURED } from "../../support/app.ts";

const { limits } = readSettings({});
const RUNS = { seed: 1, numRuns: 200 };
const unicode = fc.string({ unit: "binary", minLength: 1 });
const text = fc.oneof(unicode, fc.string({ minLength: 1 })).filter(isEventString);
const json = fc.json({ maxDepth: 3 }).map((source) => JSON.parse(source));
const date = fc.date({ min: new Date("0000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
const payload = fc.oneof(
  fc.constant({}),
  fc.record({ datacontenttype: fc.constantFrom("application/json", "a/b+json; charset=utf-8"), data: json }),
  fc.record({
    datacontenttype: fc.constant("text/plain"),
    data: unicode.filter((data) => data[0] !== "\ufeff"),
  }),
  fc.record({ datacontenttype: fc.constant("image/png"), data: fc.uint8Array({ minLength: 1 }) }),
);
const events = (specversion: string) =>
  fc
    .tuple(
      fc.record({ id: text, type: text, subject: text, time: date.map((at) => at.toISOString()) }),
      fc.webUrl({ withQueryParameters: true, withFragments: true }),
      fc.dictionary(fc.stringMatching(/^x[a-z0-9]{0,8}$/), fc.oneof(text, fc.boolean(), fc.integer())),
      payload,
    )
    .map(([core, source, extensions, data]): any => ({
      specversion,
      source,
      ...core,
      ...extensions,
      ...data,
    }));

function decode(headers: Record<string, string>, body: string | Uint8Array = "") {
  const message = decodeMessage(headers, new Uint8Array(Buffer.from(body)), limits);
  if (message.mode === "plain") throw new Error("Not an event");
  const inputs =
    message.mode === "batch" ? message.members.map((one) => decodeStructured(one, limits)) : [message.input];
  return inputs.map(({ event }) => ({ ...event }));
}

test.each(["1.0", "0.3"])("a binary %s event comes back the same, its extensions as text", (version) => {
  const property = fc.property(events(version), (event) => {
    const { headers, body } = encodeBinary(event);
    const asText = Object.entries(event).map(([name, value]) => [
      name,
      name[0] === "x" ? String(value) : value,
    ]);
    expect(decode(headers, body)).toEqual([Object.fromEntries(asText)]);
  });
  fc.assert(property, RUNS);
});

test.each(["1.0", "0.3"])("structured %s events come back the same, alone and in a batch", (version) => {
  const property = fc.property(fc.array(events(version), { maxLength: 2 }), (batch) => {
    const encoded = batch.map(encodeStructured);
    expect(encoded.flatMap((body) => decode(STRUCTURED, body))).toEqual(batch);
    expect(decode(BATCH, `[${encoded}]`)).toEqual(batch);
  });
  fc.assert(property, RUNS);
});

test("any JSON in any member gives an event or a refusal", () => {
  const name = fc.constantFrom(
    ...Object.keys(EVENT),
    "time",
    "data",
    "data_base64",
    "datacontenttype",
    "datacontentencoding",
    "__proto__",
    "x",
  );
  const value = fc.oneof(json, fc.constantFrom({ toString: 1 }, "base64", "text/plain"));
  const property = fc.property(
    fc.constantFrom("1.0", "0.3"),
    fc.dictionary(name, value, { maxKeys: 2 }),
    (specversion, members) => {
      try {
        decode(STRUCTURED, JSON.stringify({ ...EVENT, specversion, ...members }));
      } catch (error) {
        expect(error).toBeInstanceOf(Refusal);
      }
    },
  );
  fc.assert(property, { ...RUNS, numRuns: 1000 });
});

test("a header value is written in printable ASCII and read back the same", () => {
  const property = fc.property(fc.oneof(unicode, fc.string()), (value) => {
    const header = encodeHeaderValue(value);
    expect([/^[!#-~]*$/.test(header), decodeHeaderValue(header)]).toEqual([true, value]);
  });
  fc.assert(property, RUNS);
});

test("any header value is read as whole Unicode or not at all", () => {
  const header = fc.string({ unit: fc.constantFrom('"', "\\", "%", "%C3", "%a9", "%ED%A0%80", "\xe9", "a") });
  fc.assert(
    fc.property(header, (sent) => void expect(decodeHeaderValue(sent) ?? "").not.toMatch(/[\p{Cs}\ufffd]/u)),
    RUNS,
  );
});

test("a timestamp is one whose day the calendar has", () => {
  const upTo = (max: number, width: number) => fc.nat(max).map((n) => String(n).padStart(width, "0"));
  const property = fc.property(upTo(9999, 4), upTo(13, 2), upTo(32, 2), (year, month, day) => {
    const stamp = `${year}-${month}-${day}T00:00:00.000Z`;
    expect(isTimestamp(stamp)).toBe(new Date(stamp).toJSON() === stamp);
  });
  fc.assert(property, { ...RUNS, numRuns: 2000 });
});
