import { expect, test } from "vitest";
import { parse as parseValue } from "yaml";
import { placeOf } from "../../../func-cli/project/older-shapes.ts";
import { parseConfig } from "../../../func-cli/project/parse.ts";
import { editorErrors } from "../../support/editor-schema.ts";
import { render } from "../manifests/sample.ts";

const parse = (text) => parseConfig(`name: f\n${text}`, "func.yaml");

test.each([
  [
    "trigger: events\nenvVars: { A: 010, B: , C-: '' }",
    "invoke: cloudevent\nrun: { envs: [{ name: A, value: '010' }, { name: B, value: '' }] }",
  ],
  [
    "trigger: http\nenv: { A: b }\nannotations: { a: 1.10 }",
    "invoke: http\nrun: { envs: [{ name: A, value: b }] }\ndeploy: { annotations: { a: '1.10' } }",
  ],
  [
    "envs: [{ name: B, value: 2 }]\nrun: { envs: [{ name: A, value: 1 }] }",
    "run: { envs: [{ name: A, value: 1 }, { name: B, value: 2 }] }",
  ],
  [
    "version: 0.23.0\nbuild: local\ninvocation: { format: cloudevent }",
    "specVersion: 0.23.0\ninvoke: cloudevent",
  ],
  [
    "volumes: [{ path: /a, presistentVolumeClaim: { claimName: c } }]",
    "run: { volumes: [{ path: /a, persistentVolumeClaim: { claimName: c } }] }",
  ],
  [
    "options: { scale: { min: 1 } }\nlabels: [{ key: a }]\nhealthEndpoints: { liveness: /l }",
    "deploy: { options: { scale: { min: 1 } }, labels: [{ key: a }], healthEndpoints: { liveness: /l } }",
  ],
])("%j loses nothing", (old, current) => {
  expect(parse(old).config).toEqual(parse(current).config);
  expect(editorErrors(`name: f\n${old}`)).toEqual([]);
});

test("2021's template is read, and its builders get one notice", () => {
  const text = "builder: a/b\nbuilderMap: { default: a/b }\nenv: { A: '{{ env.X }}' }";
  expect(parse(text).notice).toContain("can go: builder, builderMap.");
  expect(render(`name: f\n${text}`, { env: { X: "x" } }).container.env).toEqual([{ name: "A", value: "x" }]);
});

test("run.kafka becomes a KafkaSource", () => {
  const { specs } = render("name: f\nrun: { kafka: { brokers: 'a:1, b:2', topic: t, consumerGroup: 007 } }");
  expect(specs("KafkaSource")).toMatchObject([
    { bootstrapServers: ["a:1", "b:2"], topics: ["t"], consumerGroup: "007" },
  ]);
});

test.each([
  ["env:\n  A: 1\n  PORT: 2", "4: env.PORT cannot be PORT"],
  ["env: { A: 1 }\nenvVars:\n  A: 2", "4: envVars.A has the same name"],
  ["envs:\n- { name: A, value: 1 }\n- { name: B, valeu: 1 }", "4: envs[1].valeu is not a known key"],
  ["options:\n  scale:\n    min: -1", "4: options.scale.min must be at least 0"],
  [
    "annotations:\n  autoscaling.knative.dev/window: 1s",
    "3: annotations.autoscaling.knative.dev/window must",
  ],
  [
    "volumes:\n- path: /a\n  presistentVolumeClaim:\n    claimName: A",
    "5: volumes[0].presistentVolumeClaim.claimName",
  ],
  ["trigger: cron", "2: trigger must be http or events"],
  ["invocation:\n  format: x", "3: invocation.format must be"],
  ["invoke: http\ntrigger: events", "3: trigger is the older name of invoke"],
  ["run:\n  kafka:\n    topic: t\n    brokers: nope\n    consumerGroup: g", "5: run.kafka.brokers"],
])("the error in %j names what was written", (text, message) => {
  expect(() => parse(text)).toThrow(`func.yaml:${message}`);
});

test.each([
  ["{}", "run.envs", "run.envs"],
  ["envs: []", "run.envs", "envs"],
  ["envs: []\nenv: { A: b }", "run.envs", "env"],
  ["options: {}", "deploy.options.scale.min", "options.scale.min"],
  ["envs: []", "deploy.subscriptions", "deploy.subscriptions"],
])("in %j, %s lives at %s", (text, path, place) => {
  expect(placeOf(parseValue(text), path.split(".")).join(".")).toBe(place);
});
