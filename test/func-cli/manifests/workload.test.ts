import { expect, test } from "vitest";
import { parseConfig } from "../../../func-cli/project/parse.ts";
import { IMAGE, marker, render } from "./sample.ts";

const deploy = (text, input = {}) => render(`name: f\ndeploy: { ${text} }`, input);
const inPod = (text) => `patch: { spec: { template: { spec: { ${text} } } } }`;
const inContainer = (text) => inPod(`containers: [{ ${text} }]`);

test("labels and annotations go where Knative takes them", () => {
  const { resources, warnings } = deploy(
    `visibility: cluster-local, annotations: { a: b, autoscaling.knative.dev/window: 10s },
     labels: [{ key: x, value: "{{ env:X }}" }, { key: y, value: "{{ env:Y }}" }]`,
    { env: { X: "1" }, traffic: [{ latestRevision: true, percent: 100 }] },
  );
  const [{ metadata, spec }] = resources;
  expect(metadata.annotations).toEqual({ a: "b", "function.knative.dev/deployer": "knative" });
  expect(metadata.labels).toMatchObject({
    x: "1",
    y: "",
    "networking.knative.dev/visibility": "cluster-local",
  });
  expect(spec.template.metadata.annotations).toEqual({ a: "b", "autoscaling.knative.dev/window": "10s" });
  expect(spec.traffic).toEqual([{ latestRevision: true, percent: 100 }]);
  expect(warnings).toEqual(["The label y is empty, because Y is not set."]);
  expect(() => deploy('labels: [{ key: x, value: "{{ env:X }}" }]', { env: { X: "a b" } })).toThrow(
    "reads X",
  );
});

test("a claim mounted twice is one volume, in any order", () => {
  const volumes = [true, false].map((readOnly) => ({
    path: `/${readOnly}`,
    persistentVolumeClaim: { claimName: "c", readOnly },
  }));
  const { resources, container, warnings } = render({ name: "f", run: { volumes } });
  expect(resources[0].spec.template.spec.volumes).toHaveLength(1);
  expect(container.volumeMounts.map(({ readOnly }) => readOnly)).toEqual([undefined, true]);
  expect(warnings[0]).toContain("kubernetes.podspec-persistent-volume-write");
  expect(render({ name: "f", run: { volumes: volumes.toReversed() } }).resources).toEqual(resources);
});

test("a health path that nothing is known to answer is explained", () => {
  const text = "healthEndpoints: { liveness: /health/liveness, readiness: /ready }";
  expect(deploy(text).container.readinessProbe.httpGet.path).toBe("/ready");
  expect(deploy(text).warnings).toEqual([expect.stringContaining("readiness is /ready")]);
  expect(deploy(text, { markers: [marker("ready", "ready")] }).warnings).toEqual([]);
});

test("a patch reaches our container without restating it", () => {
  const { container, resources } = render(`name: f
env: { A: a, B: "{{ secret:s:k }}" }
deploy: { ${inPod(`containers: [{ name: side, image: a/b }, { env: [{ name: B, value: 010 }],
    livenessProbe: null, readinessProbe: { tcpSocket: {} }, securityContext: { runAsUser: 5 } }]`)} }`);
  expect(container).toEqual({
    name: "user-container",
    image: IMAGE,
    ports: [{ containerPort: 8080 }],
    env: [
      { name: "A", value: "a" },
      { name: "B", value: "010" },
    ],
    readinessProbe: { tcpSocket: {} },
    securityContext: expect.objectContaining({ runAsUser: 5, runAsNonRoot: true }),
  });
  expect(resources[0].spec.template.spec.containers[1]).toEqual({ name: "side", image: "a/b" });
});

test.each([
  [inContainer("image: a/b"), "containers[0].image is funqy's"],
  [inPod("containers: null"), "is funqy's"],
  ["patch: { metadata: { labels: null } }", "is funqy's"],
  ["patch: { metadata: { name: g } }", "metadata.name is funqy's"],
  ["patch: { spec: { traffic: [] } }", "func traffic"],
  ["patch: { metadata: { labels: { __proto__: a } } }", "not a valid name"],
  [inPod("timeoutSecond: 5"), 'Did you mean "timeoutSeconds"?'],
  [inPod("containers: [{ name: queue-proxy, image: a/b }]"), "containers[0].name is the name of Knative's"],
  [inContainer("lifecycle: {}"), "lifecycle is not a field"],
  [inContainer("readinessProbe: { timeoutSeconds: 2 }"), "needs periodSeconds"],
  ["options: { scale: { min: 1 } }, annotations: { autoscaling.knative.dev/minScale: 2 }", "Keep one"],
  ["options: { scale: { max: 1 } }, annotations: { autoscaling.knative.dev/minScale: 2 }", "scale.max must"],
  ["labels: [{ key: function.knative.dev/name, value: g }]", "funqy sets itself"],
  ["hosts: [{ host: localhost }]", "hosts[0].host must be a full domain name"],
  ["deployer: keda", "cannot be keda"],
])("loading refuses %s", (text, cause) => {
  const load = () => parseConfig(`name: f\ndeploy: { ${text} }`, "func.yaml");
  expect(load).toThrow(/^func.yaml:2: /);
  expect(load).toThrow(cause);
});

test("an error names the line of the entry, wherever merging put it", () => {
  const patch = "patch:\n    spec:\n      template:\n        spec:\n          containers:\n          - env:";
  const entries = "            - { name: B, value: b }\n            - { name: PORT, value: 1 }";
  expect(() => render(`name: f\nenv: { A: a }\ndeploy:\n  ${patch}\n${entries}`)).toThrow(
    /^func.yaml:11: .*env\[1\] cannot be PORT/,
  );
  expect(() =>
    render(
      "name: f\nvolumes:\n- { path: /bindings/db/, secret: s }\ndeploy: { bindings: [{ name: db, secret: s }] }",
    ),
  ).toThrow("func.yaml:3: volumes[0] has the same path");
});

test("the raw deployer runs, exposes, and names what it cannot honour", () => {
  const text = `deployer: raw, hosts: [a.example.com, { host: b.example.com, tlsSecret: b }],
    options: { scale: { min: 3, max: 9 }, resources: { limits: { cpu: 1, concurrency: 2 } } }, ${inPod("timeoutSeconds: 5")}`;
  const { resources, container, warnings, specs } = deploy(text);
  expect(resources.map(({ kind }) => kind)).toEqual(["Deployment", "Service", "Ingress"]);
  expect(resources[0].spec.replicas).toBe(3);
  expect(resources[0].spec.template.metadata.labels).toMatchObject(specs("Service")[0].selector);
  expect(container.env.map(({ name }) => name)).toEqual(["PORT", "FUNQY_SHUTDOWN_DELAY"]);
  expect(container.resources).toEqual({ limits: { cpu: "1" } });
  expect(specs("Ingress")[0].tls).toEqual([{ hosts: ["b.example.com"], secretName: "b" }]);
  expect(warnings).toEqual([expect.stringMatching(/scale\.max, .*concurrency, timeoutSeconds/)]);
  const routes = deploy(text, { serves: () => true }).specs("Route");
  expect(routes.map(({ host, tls }) => [host, tls?.termination])).toEqual([
    ["a.example.com", undefined],
    ["b.example.com", "edge"],
  ]);
});
