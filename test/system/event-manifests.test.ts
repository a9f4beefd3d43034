import fc from "fast-check";
import { expect, test } from "vitest";
import { sharedPrerequisites } from "../../func-cli/manifests/prerequisites.ts";
import { parseConfig } from "../../func-cli/project/parse.ts";
import { MARKERS, render } from "../func-cli/manifests/sample.ts";
import { validateResource } from "../support/kube/index.ts";

const one = fc.constantFrom;
const some = (optional, required = {}) =>
  fc.record({ ...optional, ...required }, { requiredKeys: Object.keys(required) as never[] });
const list = (entry, key) => fc.uniqueArray(entry, { maxLength: 2, selector: (item) => item[key] });
const name = one("a", "b-2", "c".repeat(63));
const secret = one("{{ secret:login:user }}", "{{ secret:ca:ca.crt }}");
const destination = fc.oneof(
  ...["service", "broker", "channel"].map((key) => some({ uri: one("/in") }, { [key]: name })),
  one({ uri: "https://example.com/in" }),
);
const delivery = some({
  retry: fc.nat(),
  backoffPolicy: one("linear", "exponential"),
  backoffDelay: one("PT0.5S", "P1D"),
  timeout: one("PT2M"),
  deadLetterSink: destination,
});
const { filter } = fc.letrec((tie) => ({
  filter: fc.oneof(
    { maxDepth: 2 },
    one<object>(
      { exact: { type: "a" } },
      { prefix: { source: "/" } },
      { suffix: { x1: "z" } },
      { cesql: "n IN (1, 2)" },
    ),
    fc.record({ not: tie("filter") }),
    ...["all", "any"].map((key) =>
      fc.record({ [key]: fc.array(tie("filter"), { minLength: 1, maxLength: 2 }) }),
    ),
  ),
}));
const sent = { delivery, function: one("charge", "rest") };
const kafka = some(
  {
    ...sent,
    initialOffset: one("earliest", "latest"),
    ordering: one("ordered", "unordered"),
    consumers: fc.nat(),
    keyType: one("string", "int", "float", "byte-array"),
    sasl: some({ mechanism: secret }, { user: secret, password: secret }),
    tls: fc.oneof(fc.boolean(), some({ caCert: secret }), some({}, { cert: secret, key: secret })),
  },
  { name, bootstrapServers: one(["k:9092"]), topics: one(["t", "u.v"]) },
);
const binding = fc
  .tuple(
    one("secret", "postgresql", "mysql", "mongodb", "rabbitmq"),
    some({ type: one("t"), provider: one("p") }, { name }),
  )
  .map(([form, entry]: any) => ({
    ...entry,
    [form]: entry.name,
    env: [{ name: `V${entry.name.length}`, key: "host" }],
  }));
const deploy = some({
  broker: name,
  delivery,
  sink: destination,
  subscriptions: list(
    some(
      { ...sent, filters: fc.oneof(one({ type: "" }), fc.array(filter, { maxLength: 2 })) },
      { source: name },
    ),
    "source",
  ),
  kafka: list(kafka, "name"),
  channels: list(some(sent, { channel: name }), "channel"),
  schedules: list(
    some(
      { data: one<unknown>("text", { a: [1] }), timezone: one("UTC") },
      { name, schedule: one("@daily", "*/5 * * * mon") },
    ),
    "name",
  ),
  bindings: list(binding, "name"),
});
const unserved = one(/^$/, /^(servicebinding.io|sources.knative.dev)\/v1$/, /^servicebinding.io/);

test("a cluster admits whatever the event and binding keys make", () => {
  fc.assert(
    fc.property(some({}, { name, deploy, deployer: one("knative", "raw") }), unserved, (file, missing) => {
      const { resources } = render(file, { markers: MARKERS, serves: (version) => !missing.test(version) });
      const all = [
        ...resources,
        ...sharedPrerequisites(parseConfig(JSON.stringify(file), "func.yaml").config),
      ];
      expect(all.flatMap((resource) => validateResource(resource))).toEqual([]);
      expect(new Set(all.map(({ kind, metadata }) => `${kind}/${metadata.name}`)).size).toBe(all.length);
    }),
    { seed: 5, numRuns: 100 },
  );
});
