import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { CliError } from "../../func-cli/errors.ts";
import { parseConfig } from "../../func-cli/project/parse.ts";
import { render } from "../func-cli/manifests/sample.ts";
import { editorErrors } from "../support/editor-schema.ts";
import { validateResource } from "../support/kube/index.ts";
import { sharedData } from "../support/shared-data.ts";

const samples = readdirSync(sharedData("func-yaml")).filter((name) => name.endsWith(".yaml"));

test.each(samples)("upstream's %s loads, fits the editor schema and is admitted", (name) => {
  const text = readFileSync(sharedData(`func-yaml/${name}`), "utf8").replace("runtime: go", "runtime: node");
  const old = parse(text);
  const { config } = parseConfig(text, name);
  expect(config.namespace).toBe(old.namespace || undefined);
  expect(config.invoke).toBe(old.invocation?.format);
  expect(config.deploy.healthEndpoints).toEqual(old.healthEndpoints);
  expect(editorErrors(text)).toEqual([]);
  const { resources, warnings } = render(text);
  expect([...warnings, ...resources.flatMap((resource) => validateResource(resource))]).toEqual([]);
});

const pick = fc.constantFrom;
/** Few keys at a time, so that one bad value does not hide the rest. */
const some = (shape, most = 2) =>
  fc
    .subarray(Object.keys(shape), { minLength: 1, maxLength: Math.min(most, Object.keys(shape).length) })
    .chain((keys) => fc.record(Object.fromEntries(keys.map((key) => [key, shape[key]]))));
const list = (item) => fc.array(item, { minLength: 1, maxLength: 2 });
const number = pick(0, 1, 2, 5, 60, 400, 601, 1001, -1, 1.5);
const name = pick("a", "b", "c", "a.b", "A", "queue-proxy", "user-container");
const path = pick("/a", "/b", "/c", "/a/", "/dev/", "x", "/bindings/a");
const scaling =
  "min-scale maxScale activation-scale target window scale-down-delay metric class panic-window-percentage target-burst-capacity";
const annotations = fc.dictionary(
  pick(
    "a",
    "a/b/c",
    "serving.knative.dev/rollout-duration",
    "serving.knative.dev/progress-deadline",
    ...scaling.split(" ").map((key) => `autoscaling.knative.dev/${key}`),
  ),
  pick("0", "2", "7", "-1", "10s", "6.5s", "2h", "rps", "cpu", ""),
  { minKeys: 1, maxKeys: 2 },
);
const labelKey = pick("a", "x.y/z", "-a", "networking.knative.dev/visibility", "boson.dev/function");
const labelValue = pick("", "b", "cluster-local", "b c");
const probe = some({
  periodSeconds: number,
  timeoutSeconds: number,
  tcpSocket: some({ port: pick(8080, "http", "x") }),
});
const container = some({
  name,
  image: pick("a/b"),
  env: list(fc.record({ name: pick("A", "B", "K_SERVICE"), value: number })),
  ports: list(some({ containerPort: pick(8080, 8012), name: pick("h2c", "web") })),
  volumeMounts: list(fc.record({ name, mountPath: path })),
  readinessProbe: probe,
  livenessProbe: fc.option(probe),
  securityContext: some({
    privileged: fc.boolean(),
    runAsUser: number,
    capabilities: pick({ add: ["NET_ADMIN"] }),
  }),
  resources: some({ requests: some({ cpu: pick(1, "2", 0.5) }), limits: some({ cpu: pick("1", "x") }) }),
});
const pod = some({
  containers: list(
    fc.oneof(
      container,
      container.map((rest) => ({ name: "side", image: "a/b", ...rest })),
    ),
  ),
  volumes: list(fc.record({ name, emptyDir: pick({}, { medium: "x" }) })),
  timeoutSeconds: number,
  responseStartTimeoutSeconds: number,
  automountServiceAccountToken: fc.boolean(),
  terminationGracePeriodSeconds: number,
  nodeSelector: some({ a: labelValue }),
  tolerations: list(some({ key: name, tolerationSeconds: number })),
});
const metadata = some({ annotations, labels: fc.dictionary(labelKey, labelValue, { maxKeys: 1 }) }, 1);
const source = some(
  {
    secret: name,
    configMap: name,
    emptyDir: pick({}, { sizeLimit: "1Gi" }),
    persistentVolumeClaim: fc.record({ claimName: name, readOnly: fc.boolean() }),
  },
  1,
);
const patch = fc.oneof(
  { weight: 4, arbitrary: pod.map((spec) => ({ spec: { template: { spec } } })) },
  metadata.map((metadata) => ({ spec: { template: { metadata } } })),
  fc.record({ metadata }),
);
const settings = some({
  annotations,
  labels: list(fc.record({ key: labelKey, value: labelValue })),
  options: some({
    scale: some({ min: number, max: number, target: number }),
    resources: some({ limits: some({ concurrency: number }) }, 1),
  }),
  hosts: list(pick("a.example.com", { host: "b.example.com", tlsSecret: "b" }, "a.svc.cluster.local", "a")),
  visibility: pick("public", "cluster-local"),
  bindings: pick([{ name: "a", secret: "s" }]),
});
const run = some({
  h2c: fc.boolean(),
  volumes: list(fc.tuple(path, source).map(([path, rest]) => ({ path, ...rest }))),
});
const file = fc.record({
  name: pick("f", "f".repeat(63)),
  deployer: pick("knative", "knative", "raw"),
  run: fc.option(run, { freq: 2 }),
  deploy: fc.oneof(settings, fc.record({ patch })),
});

test("whatever loads is admitted, given the feature flags that its warning names", () => {
  const outcomes = { accepted: 0, refused: 0 };
  fc.assert(
    fc.property(file, fc.boolean(), (value, isOpenShift) => {
      let rendered: ReturnType<typeof render>;
      try {
        rendered = render(value, { serves: () => isOpenShift });
      } catch (error) {
        expect(error).toBeInstanceOf(CliError);
        expect(error.message).toMatch(/^func.yaml:1: /);
        outcomes.refused++;
        return;
      }
      outcomes.accepted++;
      const features = rendered.warnings.join(" ").match(/kubernetes\.[-\w]+|multi-container-probing/g) ?? [];
      expect(rendered.resources.flatMap((resource) => validateResource(resource, { features }))).toEqual([]);
    }),
    { seed: 5, numRuns: 1000 },
  );
  expect(Math.min(outcomes.accepted, outcomes.refused)).toBeGreaterThan(200);
}, 60_000);
