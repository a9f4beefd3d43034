import { expect, test } from "vitest";
import * as yaml from "yaml";
import { parseFile } from "../../../runtime/config/formats/index.ts";
import { decode } from "../../../runtime/config/formats/text.ts";

const read = (file: string, text: string) => parseFile(file, Buffer.from(text), file, () => yaml).entries;

test("a million carriage returns are a million lines, unless a line feed ends them", () => {
  const run = "\r".repeat(1e6);
  expect(decode(Buffer.from(`${run}a${run}\nb`), "f") === `${"\n".repeat(1e6)}a\nb`).toBe(true);
});

test("the longest quoted value that a file can hold is read", () => {
  expect(read(".env", `A="${"a".repeat(2 ** 22 - 4)}"`)[0][1].length).toBe(2 ** 22 - 4);
});

test.each([
  [".env", "is larger than 4 MiB", `A="${"a".repeat(9e6)}"`],
  ["application.properties", "more than 1024 characters", "a".repeat(2 ** 22)],
  ["application.properties", "more than 32 profiles", `%${"dev,".repeat(32)}dev.a=1`],
  ["application.yaml", "more than 1024 characters", `? ${"a".repeat(1025)}\n: [1, 2]`],
  ["application.yaml", ":2: there are too many aliases", `a: &a 1\nb: [${"*a,".repeat(501)}]`],
  ["application.yaml", ":1: this is nested too deep", "[".repeat(10_000)],
  ["application.yaml", ":1: this is nested too deep", "{{{{{{a}}}}}}"],
  ["application.yaml", "nested too deep", `${": ".repeat(8000)}b:\nc: 1`],
  ["application.yaml", ":4: this is not valid YAML (duplicate key)", "a:\n  - b: 1\n    c: 2\n    'b': 3"],
])("%s is refused with: %s", (file, message, text) => {
  expect(() => read(file, text)).toThrow(message);
});
