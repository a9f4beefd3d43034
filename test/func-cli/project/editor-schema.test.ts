import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { editorSchema } from "../../../tools/editor-schema/schema.ts";
import { editorErrors } from "../../support/editor-schema.ts";
import { EVERY_KIND } from "../manifests/sample.ts";

test("the examples, the manual's samples and what the CLI forgives all fit", () => {
  const examples = readdirSync("examples").map((name) => readFileSync(`examples/${name}/func.yaml`, "utf8"));
  const samples = readFileSync("docs/func-yaml.md", "utf8").match(/(?<=```yaml\n)[^`]*/g)!;
  const forgiven = 'name: f\nregistry: ""\nbuild:\nrun: { envs: [{ name: A, value: 1 }] }';
  expect([...examples, ...samples, EVERY_KIND, forgiven].flatMap(editorErrors)).toEqual([]);
});

test.each([
  "runtime: node",
  "name: F",
  "name: f\nregsitry: a",
  "name: f\ndeployer: keda",
  "name: f\nrun: { volumes: [{ secret: s }] }",
  "name: f\noptions: { scale: { min: -1 } }",
  "name: f\ndeploy: { subscriptions: [{ filters: [{ not: { exakt: {} } }] }] }",
])("an editor underlines %j", (text) => expect(editorErrors(text)).not.toEqual([]));

test("every key is described", () => {
  const bare = [];
  JSON.stringify(editorSchema(), (key, value) => {
    if (key === "properties") bare.push(...Object.keys(value).filter((name) => !value[name].description));
    return value;
  });
  expect(bare).toEqual([]);
});

test("the build leaves it in the package", () => {
  expect(JSON.parse(readFileSync("dist/func.schema.json", "utf8"))).toEqual(editorSchema());
});
