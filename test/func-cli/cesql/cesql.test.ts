import fc from "fast-check";
import { expect, test } from "vitest";
import { evaluateCesql } from "../../../func-cli/cesql/evaluate.ts";
import { parseCesql } from "../../../func-cli/cesql/parse.ts";
import { CesqlSyntaxError } from "../../../func-cli/cesql/tokens.ts";
import { triggerMatches } from "../../../func-cli/cesql/trigger-filter.ts";

const seeded = { seed: 5, numRuns: 1000 };
const run = (source, event = {}) => evaluateCesql(parseCesql(source), event);

test("any text is refused as bad syntax, or has a value", () => {
  const word = fc.constantFrom(
    ..."( ) , - * / = < NOT AND IN LIKE EXISTS LEFT ABS a b 0 7 'x%' TRUE ' \\".split(" "),
  );
  const source = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.array(word, { maxLength: 6 }).map((all) => all.join(" ")),
  );
  fc.assert(
    fc.property(source, (text) => {
      try {
        return ["string", "number", "boolean"].includes(typeof run(text, { a: "1" }).value);
      } catch (error) {
        return error instanceof CesqlSyntaxError;
      }
    }),
    { ...seeded, numRuns: 5000 },
  );
});

test("sums of products agree with exact arithmetic, wrapped to 32 bits", () => {
  const terms = fc.array(fc.tuple(fc.constantFrom("+", "-"), fc.integer(), fc.integer()));
  fc.assert(
    fc.property(terms, (all) => {
      const exact = all.reduce((sum, [sign, a, b]) => sum + BigInt(`${sign}1`) * BigInt(a) * BigInt(b), 0n);
      const source = `0 ${all.map(([sign, a, b]) => `${sign} ${a} * ${b}`).join(" ")}`;
      expect(run(source)).toEqual({ value: Number(BigInt.asIntN(32, exact)) });
    }),
    seeded,
  );
});

test("LIKE agrees with a regular expression", () => {
  const parts = { "%": ".*", _: ".", "\\%": "%", "\\_": "_", a: "a", "😀": "😀", ".": "\\." };
  const pattern = fc.array(fc.constantFrom(...Object.keys(parts)), { maxLength: 4 });
  const text = fc.string({ unit: fc.constantFrom("a", "😀", "%", "_", "."), maxLength: 5 });
  fc.assert(
    fc.property(pattern, text, (all, x) => {
      const model = new RegExp(`^${all.map((part) => parts[part]).join("")}$`, "u");
      expect(run(`x LIKE '${all.join("")}'`, { x })).toEqual({ value: model.test(x) });
    }),
    seeded,
  );
});

test.each(["(", "NOT ", "-", "ABS(", "a OR ", "1 + ", "a IN ("])(
  "%s without end does not overflow the stack",
  (part) => {
    expect(() => parseCesql(`${part.repeat(50_000)}1`)).toThrow("more than 1000 operators");
  },
);

test("work is bounded, and long honest expressions fit", () => {
  expect(run(`${"ABS(".repeat(1000)}1${")".repeat(1000)}`)).toEqual({ value: 1 });
  expect(run(`2 IN (${"1,".repeat(20_000)}2)`)).toEqual({ value: true });
  expect(run(`x LIKE '${"%a".repeat(50)}b'`, { x: "a".repeat(10_000) })).toEqual({ value: false });
  expect(run(`x LIKE '%${"a".repeat(10_000)}b'`, { x: "a".repeat(100_000) }).error).toBe("generic");
  expect(run(`${"CONCAT_WS(".repeat(60)}'x'${",1,2,3)".repeat(60)}`).error).toBe("generic");
});

test.each([
  ["FALSE AND TRUE OR TRUE", { value: false }],
  ["constructor", { value: false, error: "missingAttribute" }],
  ["INT('2147483648')", { value: 0, error: "cast" }],
  ["LEFT('😀b', 1)", { value: "😀" }],
  ["'AND' = 'AND'", { value: true }],
])("%s", (source, result) => expect(run(source)).toEqual(result));

test.each([
  [{}, true],
  [{ filter: { attributes: { type: "a.b", n: "5" } } }, true],
  [{ filter: { attributes: { type: "" } } }, true],
  [{ filter: { attributes: { subject: "" } } }, false],
  [{ filter: { attributes: { type: "no" } }, filters: [{ prefix: { type: "a." } }] }, true],
  [{ filter: { attributes: { type: "no" } }, filters: [] }, false],
  [{ filters: [{ suffix: { type: ".b" } }, { exact: { type: "a" } }] }, false],
  [{ filters: [{ any: [{ exact: { type: "a" } }, { all: [{ cesql: "n > 4" }] }] }] }, true],
  [{ filters: [{ cesql: "NOT (gone = 1)" }] }, false],
  [{ filters: [{ not: { cesql: "gone = 1" } }] }, true],
  [{ filters: [{ cesql: "n" }] }, false],
])("the Trigger %j matches: %s", (spec, matches) => {
  expect(triggerMatches(spec, { type: "a.b", n: 5 })).toBe(matches);
});
