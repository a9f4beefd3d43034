import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { evaluateCesql } from "../../func-cli/cesql/evaluate.ts";
import { parseCesql } from "../../func-cli/cesql/parse.ts";
import { CesqlSyntaxError } from "../../func-cli/cesql/tokens.ts";
import { sharedData } from "../support/shared-data.ts";

const folder = sharedData("cloudevents/cesql-tck");
const cases = readdirSync(folder).flatMap((file) => {
  const text = readFileSync(join(folder, file), "utf8");
  // Read as text too, since YAML takes the expression TRUE for a boolean.
  const spelled = parse(text, { schema: "failsafe" }).tests;
  return parse(text).tests.map((entry, index) => ({ ...entry, file, expression: spelled[index].expression }));
});

test("the whole kit is read", () => expect(cases.length).toBeGreaterThan(250));

test.each(cases)("$file: $name", ({ expression, result, error, event, eventOverrides }) => {
  if (error === "parse") return expect(() => parseCesql(expression)).toThrow(CesqlSyntaxError);
  const attributes = { specversion: "1.0", id: "1", source: "s", type: "t", ...event, ...eventOverrides };
  expect(evaluateCesql(parseCesql(expression), attributes)).toEqual({ value: result, error });
});
