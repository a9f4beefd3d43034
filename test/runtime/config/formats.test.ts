// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are config expressions
import fc from "fast-check";
import { expect, test } from "vitest";
import * as yaml from "yaml";
import { ExpressionError, expand, MAX_LENGTH } from "../../../runtime/config/expressions.ts";
import { parseFile } from "../../../runtime/config/formats/index.ts";
import { StartError } from "../../../runtime/errors.ts";

const RUNS = { seed: 8, numRuns: 50 };
const parse = (file: string, text: string | Buffer) =>
  Object.fromEntries(parseFile(file, Buffer.from(text), file, () => yaml).entries);
const utf16 = (text: string) => Buffer.from(text, "utf16le");
const pieces = (...parts: string[]) =>
  fc.array(fc.constantFrom(...parts), { maxLength: 20 }).map((all) => all.join(""));
const values = fc.dictionary(fc.stringMatching(/^k[a-z]{1,5}$/), pieces(..."aé€ =:#\"'\\\n\t1"), {
  minKeys: 1,
  noNullPrototype: true,
});
const lines = (all: object, write: (text: string) => string) =>
  Object.entries(all)
    .map(([key, value]) => `${key}=${write(value)}\n`)
    .join("");
const hex = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;

const WRITERS = Object.entries({
  "application.properties": (all: object) => lines(all, (text) => text.replace(/[\s\\]/g, hex)),
  ".env": (all: object) => lines(all, JSON.stringify).replace(/^k/gm, "export k"),
  "application.yaml": (all: object) => yaml.stringify(all, { blockQuote: false }),
});

test.each(WRITERS)("%s reads back what was written, however it is saved", (file, write) => {
  const property = fc.property(values, (all) => {
    const text = write(all);
    const crlf = text.replaceAll("\n", "\r\n");
    for (const saved of [text, crlf, `\uFEFF${text}`, utf16(`\uFEFF${crlf}`), utf16(text).swap16()])
      expect(parse(file, saved)).toEqual(all);
  });
  fc.assert(property, RUNS);
});

test.each(WRITERS)("%s gives keys, or an error that quotes nothing", (file) => {
  const property = fc.property(pieces(..."=: \n\\u\"'[{&*%#-", "hunter2"), (text) => {
    try {
      parse(file, text);
    } catch (error) {
      expect(error).toBeInstanceOf(StartError);
      expect(String(error)).not.toContain("hunter2");
    }
  });
  fc.assert(property, RUNS);
});

test.each([
  ["application.properties", Buffer.from("a=Grüße", "latin1"), { a: "Grüße" }],
  [
    "application.properties",
    "! no\na : b\\\n  c  \nd e\n%dev,qa.f=1",
    { a: "bc", d: "e", "%dev.f": "1", "%qa.f": "1" },
  ],
  [".env", "A=b#c # note\nB='${x}'\nC=\"1\n2\"\nD= # none", { A: "b#c", B: "\\${x}", C: "1\n2", D: "" }],
  [
    "application.yaml",
    "a: &a {v: 1.10}\nb: {<<: *a, ~: x}\nc: [007, null]",
    { "a.v": "1.10", "b.v": "1.10", b: "x", "c[0]": "007", "c[1]": "" },
  ],
])("%s: %s", (file, text, expected) => expect(parse(file, text)).toEqual(expected));

test.each([
  [".env", 'A=1\nB="x', ".env:2: this quote is never closed"],
  [".env", Buffer.from("A=ü", "latin1"), "Save it as UTF-8"],
  ["application.properties", Buffer.from("a=\xcf\xf0\xe8\xe2\xe5\xf2", "latin1"), "Save it as UTF-8"],
  ["application.properties", Buffer.from("a=\xc3\xa4 \xe4", "latin1"), "Save it as UTF-8"],
  ["application.yaml", "a:\n  b:\u00a0c", ":2: there is a no-break space"],
  ["application.yaml", "%dev:\n  a: 1", "needs quotes"],
  ["application.yaml", "a: 1\n---\na: 2", "only one document"],
])("%s is refused: %s", (file, text, message) => expect(() => parse(file, text)).toThrow(message));

const filled = (text: string, keys: Record<string, string>) =>
  expand(text, (key) => (Object.hasOwn(keys, key) ? { text: keys[key]!, isLiteral: false } : undefined));

test("expressions nest, have defaults and can be escaped", () => {
  expect(filled("${a${b}} ${x:${y:http://h}} \\${a}", { b: "1", a1: "${b}!" })).toBe("1! http://h ${a}");
});

test("expressions end, within bounds", () => {
  expect(() => filled("${a}", { a: "${a}" })).toThrow("refers to itself");
  expect(() => filled("${a}".repeat(9), { a: "${b}".repeat(9), b: "x".repeat(20_000) })).toThrow("1 MiB");
  expect(() => filled("${a}".repeat(40), { a: "${b:x}".repeat(40) })).toThrow("more than 1000");
  const text = pieces("${a}", "${b}", "${", "}", ":", "\\", "a");
  const property = fc.property(text, text, text, (whole, a, b) => {
    expect(filled(whole.replaceAll("${", "\\${"), { a, b })).toBe(whole);
    let result = "";
    try {
      result = filled(whole, { a, b });
    } catch (error) {
      expect(error).toBeInstanceOf(ExpressionError);
    }
    expect(result.length).toBeLessThanOrEqual(MAX_LENGTH);
  });
  fc.assert(property, RUNS);
});
