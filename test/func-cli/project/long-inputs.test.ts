import { expect, test } from "vitest";
import { parseConfig } from "../../../func-cli/project/parse.ts";
import { parseChallenge } from "../../../func-cli/registry/challenge.ts";
import { imageFor } from "../../../func-cli/registry/reference.ts";

const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join("\n");

test.each([
  ["too many aliases", `a: &a 1\nb: [${"*a,".repeat(501)}]`],
  ["nested too deep", `a: ${"[".repeat(250)}${"]".repeat(250)}`],
  ["nested too deep", "[".repeat(10_000)],
  ["nested too deep", "{{{{{{a}}}}}}"],
  ["nested too deep", `${": ".repeat(8000)}b:\nc: 1`],
  ["func.yaml:2: this is not valid YAML: this key is given twice", "name: a\n'name': b"],
])("func.yaml is refused with: %s", (message, text) => {
  expect(() => parseConfig(text, "func.yaml")).toThrow(message);
});

test.each([
  ["unknown keys", lines(300, (index) => `k${index}: 1`)],
  ["bad escapes", lines(300, (index) => `k${index}: "\\q"`)],
  ["repeated keys", lines(300, () => "k: 1")],
])("only the first hundred %s are listed", (_, text) => {
  expect(() => parseConfig(`name: f\n${text}`, "func.yaml")).toThrow(/^(func\.yaml:.*(\n|$)){100}$/);
});

test("a million slashes inside a registry are refused", () => {
  expect(() => imageFor(`a${"/".repeat(1e6)}b`, "f")).toThrow("longer than 255 characters");
});

test.each([2 ** 8, 2 ** 12, 2 ** 14])("a realm whose host repeats a word %i times is no crash", (times) => {
  const header = `Basic, Bearer realm="https://auth.example${"String".repeat(times)}/token"`;
  expect(["basic", "bearer"]).toContain(parseChallenge(header)?.scheme);
});
