import fc from "fast-check";
import { expect, test } from "vitest";
import { CliError } from "../../../func-cli/errors.ts";
import { cronProblem } from "../../../func-cli/project/cron.ts";
import { parseEnvValue } from "../../../func-cli/project/env-value.ts";
import { localEnv } from "../../../func-cli/project/envs.ts";
import { parseConfig } from "../../../func-cli/project/parse.ts";
import { EVERY_KIND } from "../manifests/sample.ts";

const seeded = { seed: 7, numRuns: 150 };
const parse = (text) => parseConfig(text, "func.yaml");
const withEnv = (value) => `name: f\nrun:\n  envs:\n    - name: A\n      value: ${value}\n`;

function refusal(text) {
  try {
    parse(text);
  } catch (error) {
    expect(error).toBeInstanceOf(CliError);
    expect(error.hint).toBeTruthy();
    return error.message;
  }
  throw new Error("accepted");
}

test("blank keys are absent, and the lists are always there", () => {
  expect(parse('name: f\nregistry: ""\nrun:\n').config).toEqual({
    name: "f",
    build: { platforms: [], external: [], include: [] },
    run: { envs: [], volumes: [] },
    deploy: {
      subscriptions: [],
      kafka: [],
      channels: [],
      schedules: [],
      bindings: [],
      labels: [],
      hosts: [],
    },
  });
});

test("every problem comes at once, with its line", () => {
  expect(
    refusal("name: f\nruntime: go\nregsitry: a\nexport: a\ndomain: a_b\nrun:\n  h2c: yes\n").split("\n"),
  ).toEqual([
    'func.yaml:2: runtime is "go", but funqy runs only node and typescript.',
    'func.yaml:3: regsitry is not a known key. Did you mean "registry"?',
    "func.yaml:4: export is in the wrong place. Move it to run.export.",
    "func.yaml:5: domain must be lower-case letters, digits, and inner hyphens or dots.",
    "func.yaml:7: run.h2c must be true or false.",
  ]);
});

test.each([
  ["name: g", "given twice"],
  ["\truntime: node", "a tab"],
  ["runtime:\u00a0node", "no-break space"],
  ["image: https://a/b", "image must be an image"],
  ["run: { envs: [{ name: PORT, value: 1 }] }", "Knative sets"],
  ["run: { envs: [{ name: A, value: 1 }, { name: A, value: 2 }] }", "envs[1] has the same name"],
  ["run: { envs: [{ name: A, value: '{{ secret:s }}' }] }", "cannot have a name"],
  ["deploy: { subscriptions: [{ filters: { Type: a } }] }", "filters.Type is not an attribute"],
  ["deploy: { subscriptions: [{ filters: { type: } }] }", "filters.type must be text"],
  ["deploy: { subscriptions: [{ filters: [{ not: { exakt: { a: b } } }] }] }", 'Did you mean "exact"'],
  ["deploy: { subscriptions: [{ filters: [&a { not: *a }] }] }", "alias is inside"],
  ["deploy: { sink: { broker: a, service: b } }", "exactly one"],
  ["deploy: { bindings: [{ name: a }] }", "exactly one"],
  ["deploy: { schedules: [{ name: a, schedule: 0 3 * * 7 }] }", "day of the week"],
  ["deploy: { schedules: [{ name: a, schedule: '@daily', data: [1] }] }", "text or a mapping"],
  ["deploy: { options: { scale: { min: 2, max: 1 } } }", "at least min"],
  ["deploy: { options: { resources: { requests: { cpu: 2 }, limits: { cpu: 500m } } } }", "above limits.cpu"],
])("refuses %s", (line, cause) => {
  const message = refusal(`name: f\n${line}\n`);
  expect(message).toMatch(/^func.yaml:2: /);
  expect(message).toContain(cause);
});

test.each([
  ["run:\n  envs:\n    - name: A\n    \tvalue: b\nname: f", /^func.yaml:4: .*a tab/],
  ["```yaml\nname: f\n```", /^func.yaml:1: .*code fence/],
])("the first error in %j names the cause", (text, cause) => expect(refusal(text)).toMatch(cause));

test("keys without effect get one notice", () => {
  expect(parse("name: f\nbuild: { builder: pack, buildpacks: [a] }").notice).toContain(
    "build.builder, build.buildpacks",
  );
});

test.each(["010", "1.10", "1e3", "True", "12345678901234567890"])(
  "an unquoted %s stays as typed",
  (value) => {
    expect(parse(withEnv(value)).config.run.envs[0].value).toBe(value);
  },
);

test.each(["*hunter2", "!hunter2", "|hunter2", "@hunter2", '"hunter2', "'{{ hunter2'", "{{ hunter2 }}"])(
  "the error for %s does not repeat it",
  (value) => expect(refusal(withEnv(value))).not.toContain("hunter2"),
);

test("a damaged file is read or refused with a line", () => {
  const junk = fc.string({ unit: fc.constantFrom(..."{}[]:,-&*!|'\"# \na1"), maxLength: 3 });
  fc.assert(
    fc.property(fc.nat(EVERY_KIND.length), fc.nat(12), junk, (at, cut, insert) => {
      try {
        parse(EVERY_KIND.slice(0, at) + insert + EVERY_KIND.slice(at + cut));
      } catch (error) {
        expect(error.message).toMatch(/^func.yaml:\d+: /);
      }
    }),
    seeded,
  );
});

test("a template gives back its parts", () => {
  const parts = [fc.stringMatching(/^[a-z0-9]{1,9}$/), fc.stringMatching(/^[-.\w]{1,9}$/)] as const;
  fc.assert(
    fc.property(fc.constantFrom("secret", "configMap"), ...parts, (from, name, key) => {
      expect(parseEnvValue(`{{ ${from}:${name}:${key}}}`)).toEqual({ from, name, key });
      expect(parseEnvValue(`{{ ${from}:${name}:${key} }}x`)).toBeUndefined();
    }),
    seeded,
  );
});

test("a cron range is valid when it is in order and in bounds", () => {
  fc.assert(
    fc.property(fc.nat(30), fc.nat(30), fc.nat(3), (from, to, step) => {
      const valid = from <= to && to <= 23 && step > 0;
      expect(cronProblem(`0,30 ${from}-${to}/${step} ? JAN mon-fri`) === undefined).toBe(valid);
    }),
    seeded,
  );
});

test("locally, a variable stands in for a reference and braces are never passed on", () => {
  const envs = [
    { name: "A", value: "a" },
    { name: "B", value: "{{ env:X }}" },
    { name: "C", value: "{{ secret:s:c }}" },
    { name: "D", value: "{{ configMap:m:d }}" },
    { value: "{{ secret:s }}" },
  ];
  expect(localEnv(parse(JSON.stringify({ name: "f", run: { envs } })), { X: "", C: "c" })).toEqual({
    values: { A: "a", B: "", C: "c" },
    unavailable: [{ name: "D", reference: "configMap:m:d" }, { reference: "secret:s" }],
  });
});
