import fc from "fast-check";
import { expect, test } from "vitest";
import { parseAllDocuments } from "yaml";
import { toYaml } from "../../../func-cli/manifests/index.ts";
import { EVERY_KIND, MARKERS, marker, render } from "./sample.ts";

const seeded = { seed: 7, numRuns: 100 };
const brokered = { name: "f", deploy: { broker: "default" } };
const withEnvs = (...envs) => ({ name: "f", run: { envs } });

test("resource names never change, and every resource is marked as ours", () => {
  const { resources, warnings } = render(EVERY_KIND, { markers: MARKERS });
  expect(resources.map(({ kind, metadata }) => `${kind} ${metadata.name}`)).toMatchInlineSnapshot(`
    [
      "Service payment",
      "ServiceBinding payment-queue-c38b4fc2",
      "SinkBinding payment-sink-fcc4745e",
      "Trigger payment-charge-e1daee99",
      "Trigger payment-rest-88e9c1d8",
      "Trigger payment-legacy-a12524c5",
      "Trigger payment-legacy-21c97c2c",
      "KafkaSource payment-orders-c172b391",
      "Subscription payment-audit-a40047f4",
      "PingSource payment-nightly-2d7d4983",
    ]
  `);
  for (const { metadata } of resources) {
    expect(metadata).toMatchObject({
      namespace: "shop",
      labels: { "function.knative.dev/name": "payment", "app.kubernetes.io/managed-by": "funqy" },
    });
  }
  expect(warnings).toEqual([expect.stringContaining("reply from rest")]);
});

test("the Service carries the settings", () => {
  const { container, specs } = render(EVERY_KIND);
  expect(container).toMatchObject({
    ports: [{ name: "h2c", containerPort: 8080 }],
    env: [
      { name: "MODE", value: "on" },
      { name: "API_KEY", valueFrom: { secretKeyRef: { name: "payments", key: "key" } } },
      { name: "FUNQY_EXPORT", value: "charge" },
      { name: "FUNQY_H2C", value: "true" },
      { name: "SERVICE_BINDING_ROOT", value: "/bindings" },
    ],
    envFrom: [{ configMapRef: { name: "settings" } }],
    resources: { requests: { cpu: "0.5" }, limits: { memory: "1Gi" } },
    volumeMounts: [{ mountPath: "/bindings/db", readOnly: true }],
    readinessProbe: { httpGet: { path: "/q/health/ready" } },
    securityContext: { runAsNonRoot: true },
  });
  expect(specs("Service")[0].template).toMatchObject({
    metadata: { annotations: { "autoscaling.knative.dev/min-scale": "0" } },
    spec: { containerConcurrency: 10, volumes: [{ secret: { secretName: "pg-credentials" } }] },
  });
});

test("sources reach the function that they name", () => {
  const { specs } = render(EVERY_KIND);
  expect(specs("Subscription")[0].subscriber.uri).toBe("/rest");
  expect(specs("PingSource")[0]).toMatchObject({ contentType: "application/json", data: '{"job":"settle"}' });
  expect(specs("KafkaSource")[0]).toMatchObject({
    consumerGroup: "shop.payment.orders",
    delivery: { retry: 2, backoffDelay: "PT1S", backoffPolicy: "exponential" },
  });
  expect(specs("KafkaSource")[0].sink).not.toHaveProperty("uri");
  expect(() => render(EVERY_KIND, { markers: [MARKERS[0]] })).toThrow(
    'channels[0].function in func.yaml is "rest"',
  );
});

test("a * function's Trigger turns away what the others take", () => {
  const { specs } = render(brokered, { markers: [...MARKERS, marker("ship", "order.paid")] });
  expect(specs("Trigger").map((spec) => [spec.subscriber.uri, spec.filter ?? spec.filters])).toEqual([
    ["/charge", { attributes: { type: "order.placed", region: "eu" } }],
    [
      "/rest",
      [
        { not: { all: [{ exact: { type: "order.placed" } }, { exact: { region: "eu" } }] } },
        { not: { exact: { type: "order.paid" } } },
      ],
    ],
    ["/ship", { attributes: { type: "order.paid" } }],
  ]);
  expect(() => render(brokered, { markers: [marker("a", "t", { "1st": "x" })] })).toThrow('"1st"');
});

test("names are valid, unique between functions, and stable under reordering", () => {
  const services = fc.constantFrom("a", "a-b", "x".repeat(63), `${"x".repeat(53)}-y`);
  const functions = fc.uniqueArray(fc.oneof(fc.constantFrom("b-c", "c", "C"), fc.string({ minLength: 1 })));
  const namesOf = (name, list) => {
    const subscriptions = list.map((type) => ({ filters: { type } }));
    const markers = list.map((item) => marker(item, "t"));
    const { resources } = render({ name, deploy: { broker: "default", subscriptions } }, { markers });
    return resources.map(({ metadata }) => metadata.name).sort();
  };
  fc.assert(
    fc.property(fc.uniqueArray(services, { minLength: 2 }), functions, (names, list) => {
      const all = names.flatMap((name) => namesOf(name, list));
      expect(new Set(all).size).toBe(all.length);
      for (const name of all) expect(name).toMatch(/^[a-z]([-a-z0-9]{0,61}[a-z0-9])?$/);
      expect(namesOf(names[0], list.toReversed())).toEqual(namesOf(names[0], list));
    }),
    { ...seeded, numRuns: 30 },
  );
});

test("a value survives Kubernetes' expansion", () => {
  const expand = (text) => text.replace(/\$\$|\$\([^)]*\)/g, (match) => (match === "$$" ? "$" : "expanded"));
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom("$", "(", ")", "A") }), (X) => {
      const { container } = render(withEnvs({ name: "A", value: "{{ env:X }}" }), { env: { X } });
      expect(expand(container.env[0].value)).toBe(X);
    }),
    seeded,
  );
  expect(() => render(withEnvs({ name: "A", value: "{{ env:X }}" }))).toThrow("not set: X");
});

test.each([
  [withEnvs({ name: "A", value: "1" }, { name: "B", value: "$(A)" }), "$(A) is not expanded"],
  [{ name: "f", deploy: { broker: "default", subscriptions: [{ filters: { type: "t" } }] } }, "twice"],
  [
    { name: "f", deploy: { kafka: [{ name: "k", bootstrapServers: ["k:1"], topics: ["t"], delivery: {} }] } },
    "not retry",
  ],
])("warns of a likely mistake (%#)", (file, warning) => {
  expect(render(file, { markers: [marker("a", "t")] }).warnings).toEqual([expect.stringContaining(warning)]);
});

test.each(["1.1", "1.2"] as const)("text stays text in YAML %s", (version) => {
  const tricky = fc.constantFrom("yes", "on", "010", "1e3", "1:30", "~", "", "<<", "a\n---\n", "\u0085");
  fc.assert(
    fc.property(fc.oneof(tricky, fc.string(), fc.string({ unit: "binary" })), (text) => {
      const resource = { apiVersion: "v1", kind: "A", metadata: { name: text }, spec: { [text]: [text] } };
      const documents = parseAllDocuments(toYaml([resource, resource]), { version });
      expect(documents.map((document) => document.toJS())).toEqual([resource, resource]);
    }),
    seeded,
  );
});
