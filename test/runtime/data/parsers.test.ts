import fc from "fast-check";
import { expect, test } from "vitest";
import { fromBase64, toBase64 } from "../../../runtime/data/bytes.ts";
import { decodeData, decodeQuery } from "../../../runtime/data/decode.ts";
import { parseJson } from "../../../runtime/data/json.ts";
import { asUtf8, mediaType } from "../../../runtime/data/media-type.ts";
import { Refusal } from "../../../runtime/errors.ts";
import { readSettings } from "../../../runtime/settings.ts";

const { limits } = readSettings({});
const RUNS = { seed: 1, numRuns: 500 };
const madeOf = (...pieces: string[]) => fc.string({ unit: fc.constantFrom(...pieces) });
const depthOf = (value: unknown): number =>
  typeof value === "object" && value ? 1 + Math.max(0, ...Object.values(value).map(depthOf)) : 0;

test("any body of any type gives a value or a refusal", () => {
  const type = fc.constantFrom("", "application/json", "text/plain", "application/x-www-form-urlencoded");
  const charset = fc.constantFrom("", "utf-16", "utf-32", "latin1", "gbk", "replacement", "no");
  const body = madeOf(...'{}[]"\\%=&.+a1\0\xff\xfe', "%FF", "__proto__");
  const property = fc.property(type, charset, body, (essence, name, text) => {
    try {
      decodeData(Buffer.from(text, "latin1"), essence && `${essence};charset=${name}`, limits);
    } catch (error) {
      expect(error).toBeInstanceOf(Refusal);
    }
  });
  fc.assert(property, { ...RUNS, numRuns: 2000 });
});

test("any parameters leave the type as it is, and a charset can be replaced", () => {
  const property = fc.property(madeOf(";", "=", '"', "\\", " ", "a", ";charset="), (parameters) => {
    const type = `Text/Plain;charset=latin1;${parameters}`;
    expect(mediaType(type)).toEqual({ essence: "text/plain", kind: "text", charset: "latin1" });
    expect(mediaType(asUtf8(type)).charset).toBe("utf-8");
  });
  fc.assert(property, RUNS);
});

test("the depth of JSON is measured exactly", () => {
  const property = fc.property(fc.jsonValue({ stringUnit: fc.constantFrom(...'[]{}"\\') }), (inner) => {
    const text = JSON.stringify([inner]);
    expect(parseJson(text, depthOf([inner]))).toEqual(JSON.parse(text));
    expect(() => parseJson(text, depthOf([inner]) - 1)).toThrow("nesting limit");
  });
  fc.assert(property, RUNS);
});

test("fields are read as URLSearchParams writes them", () => {
  const text = fc.oneof(fc.string(), fc.string({ unit: "binary" }));
  const property = fc.property(
    fc.dictionary(
      text.filter((key) => !key.includes(".")),
      text,
      { minKeys: 1 },
    ),
    (fields) => {
      const query = String(new URLSearchParams(Object.entries(fields)));
      expect(Object.entries(decodeQuery(query, limits).value as object)).toEqual(Object.entries(fields));
    },
  );
  fc.assert(property, RUNS);
});

test("base64 is Buffer's, except that a foreign character is refused", () => {
  const property = fc.property(fc.uint8Array(), fc.constantFrom(..."!-_é€"), (bytes, foreign) => {
    const text = Buffer.from(bytes).toString("base64");
    expect([toBase64(bytes), fromBase64(text), fromBase64(foreign + text)]).toEqual([text, bytes, undefined]);
  });
  fc.assert(property, RUNS);
});
