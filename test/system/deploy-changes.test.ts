import { expect, test } from "vitest";
import { failureOf } from "../func-cli/cluster/strict-cluster.ts";
import { deployRig, imageOf, secret } from "../support/deploy-rig.ts";
import { deployAsUpstream } from "../support/kube/index.ts";
import { rawClient } from "../support/kube/raw-client.ts";
import { broker, EVENTING, resource, SERVING, service, trigger } from "../support/kube/samples.ts";

const SERVICE_PATH = `/apis/${SERVING}/namespaces/default/services/hello`;
const COREOS = "binding.operators.coreos.com/v1alpha1";
const on = (type, source = "default") => ({ source, filters: { type } });
const pairs = (values) => Object.entries(values).map(([name, value]) => ({ name, value }));
const containerOf = (object) => object.spec.template.spec.containers[0];
const kafka = (keys = {}) => ({
  name: "orders",
  bootstrapServers: ["kafka:9092"],
  topics: ["orders"],
  ...keys,
});
const bound = (name) => ({ name: "db", service: { apiVersion: "v1", kind: "Secret", name } });
const create = { createMissing: true };

async function edit(server, path, change) {
  const client = rawClient(server);
  await server.settled();
  const { body } = await client.send("GET", path);
  change(body);
  expect((await client.send("PUT", `${path}?fieldManager=kubectl-edit`, body)).status).toBe(200);
}

test("what left func.yaml leaves the cluster, and what is not the function's stays", async () => {
  const { server, deploy, service, names, writes } = await deployRig();
  server.create(trigger({}, { name: "hello-function-trigger-0" }));
  const subscriptions = [on("a"), on("b"), on("c")];
  await deploy({ deploy: { subscriptions, annotations: { one: "1", two: "2" } } }, create);
  await deploy({ deploy: { subscriptions: [on("a"), on("c", "other")], annotations: { one: "1" } } }, create);
  const specs = server
    .list(EVENTING, "Trigger")
    .map(({ spec }) => `${spec.broker} ${spec.filter?.attributes?.type}`);
  expect(specs.sort()).toEqual(["default a", "default undefined", "other c"]);
  expect(service().metadata.annotations).toHaveProperty("one");
  expect(service().metadata.annotations).not.toHaveProperty("two");

  await deploy();
  expect(service().metadata.annotations).not.toHaveProperty("one");
  expect(service().metadata.annotations).toHaveProperty(["serving.knative.dev/creator"]);
  expect(names(EVENTING, "Trigger")).toEqual(["hello-function-trigger-0"]);
  expect(names(EVENTING, "Broker")).toEqual(["default", "other"]);
  const deletes = writes().filter(({ method }) => method === "DELETE");
  expect(deletes.map(({ body }) => typeof body.preconditions.uid)).toEqual(Array(4).fill("string"));
});

test("create and update agree, and a revision name set by hand blocks nothing", async () => {
  const { server, deploy, service, names } = await deployRig();
  const keys = { run: { envs: pairs({ A: "1" }) }, deploy: { options: { scale: { min: 1 } } } };
  await deploy(keys);
  const { spec } = service();
  await deploy(keys);
  expect(service()).toMatchObject({ spec, metadata: { generation: 1 } });

  await edit(server, SERVICE_PATH, (live) =>
    Object.assign(live.spec.template.metadata, { name: "hello-mine" }),
  );
  await server.settled();
  expect(await deploy(keys, { image: imageOf("b"), dryRun: true })).toContain(
    '- spec.template.metadata.name: "hello-mine"',
  );
  await deploy(keys, { image: imageOf("b") });
  expect(service().spec.template.metadata).toEqual(spec.template.metadata);
  expect(names(SERVING, "Revision")).toHaveLength(3);
});

test("a Service of the upstream func becomes what a first deploy would make", async () => {
  const [fresh, { server, deploy, service, names, writes }] = [await deployRig(), await deployRig()];
  server.create(broker());
  await deployAsUpstream(server, {
    name: "hello",
    labels: { old: "x" },
    annotations: { old: "y" },
    subscriptions: [on("a")],
  });
  const keys = { deploy: { subscriptions: [on("a")] } };
  const before = writes().length;
  expect(await deploy(keys, { dryRun: true })).toMatch(
    /- metadata.labels.old.*env\[BUILT\].*remove Trigger hello-function-trigger-0/s,
  );
  expect(writes()).toHaveLength(before);

  await deploy(keys);
  await fresh.deploy(keys, create);
  expect(service().spec).toEqual(fresh.service().spec);
  expect(service().metadata.labels).toEqual(fresh.service().metadata.labels);
  expect(Object.keys(service().metadata.annotations).sort()).toEqual(
    Object.keys(fresh.service().metadata.annotations).sort(),
  );
  expect(names(EVENTING, "Trigger")).toEqual(fresh.names(EVENTING, "Trigger"));
  expect(names(SERVING, "Revision")).toHaveLength(2);
  expect(await deploy(keys, { dryRun: true })).toBe("No changes.");
});

test("a Deployment of upstream's raw deployer is taken over, keeping its selector", async () => {
  const { server, deploy } = await deployRig();
  const labels = { "boson.dev/function": "true", "function.knative.dev/name": "hello", team: "a" };
  const containers = [{ name: "theirs", image: "registry.test/hello:1", env: pairs({ BUILT: "1" }) }];
  const spec = {
    selector: { matchLabels: labels },
    template: { metadata: { labels }, spec: { containers } },
  };
  server.create(resource("apps/v1", "Deployment", "hello", { spec }, { labels }));
  await deploy({ deployer: "raw" });
  const live = server.get("apps/v1", "Deployment", "default", "hello");
  expect(live.spec.selector).toEqual(spec.selector);
  expect(live.spec.template.spec.containers.map(({ image }) => image)).toEqual([imageOf("a")]);
  expect(JSON.stringify(live.spec)).not.toContain("BUILT");
});

test("someone else's object of the same name stops the deploy before it writes", async () => {
  const { server, deploy, writes } = await deployRig();
  server.create(service());
  expect(await failureOf(deploy())).toMatch(/Service hello .* already exists.*not created by this function/);
  expect(writes()).toEqual([]);
});

test.each([
  ["servicebinding.io", []],
  ["the Service Binding Operator", ["servicebinding.io"]],
])("what %s and a SinkBinding inject is kept, until they go", async (_, without) => {
  const { server, deploy, service, names } = await deployRig({ without });
  server.create(secret("db"));
  const keys = { deploy: { bindings: [bound("db")], sink: { broker: "default" } } };
  await deploy(keys, create);
  await server.settled();
  const [{ spec }, revisions] = [service(), names(SERVING, "Revision")];
  expect(JSON.stringify(containerOf(service()))).toMatch(/K_SINK/);
  expect(containerOf(service()).volumeMounts).toMatchObject([{ mountPath: "/bindings/db" }]);

  await deploy(keys);
  await server.settled();
  expect(service().spec).toEqual(spec);
  expect(names(SERVING, "Revision")).toEqual(revisions);

  await deploy();
  expect(JSON.stringify(service().spec)).not.toMatch(/K_SINK|secret|volumeMounts|BINDING/);
  expect(service().status.observedGeneration).toBe(service().metadata.generation);
  expect(await deploy({}, { dryRun: true })).toBe("No changes.");
});

test("an immutable binding or Trigger is replaced", async () => {
  const { server, deploy } = await deployRig({ without: ["servicebinding.io"] });
  for (const name of ["db", "next"]) server.create(secret(name));
  await deploy({ deploy: { bindings: [bound("db")], subscriptions: [on("a")] } }, create);
  const [{ metadata, spec }] = server.list(EVENTING, "Trigger");
  server.remove(EVENTING, "Trigger", "default", metadata.name);
  server.create(trigger({ ...spec, broker: "old" }, { name: metadata.name, labels: metadata.labels }));

  const keys = { deploy: { bindings: [bound("next")], subscriptions: [on("a")] } };
  expect(await deploy(keys, { dryRun: true })).toMatch(
    /! replace ServiceBinding.*"db" -> "next".*! replace Trigger/s,
  );
  await deploy(keys);
  expect(server.list(COREOS, "ServiceBinding")).toMatchObject([{ spec: { services: [{ name: "next" }] } }]);
  expect(server.list(EVENTING, "Trigger")).toMatchObject([{ spec: { broker: "default" } }]);
});

test("a change of consumer group is explained before anything changes; delivery passes through", async () => {
  const { server, deploy, writes } = await deployRig();
  await deploy({ deploy: { kafka: [kafka()] } });
  const before = writes().length;
  expect(await failureOf(deploy({ deploy: { kafka: [kafka({ consumerGroup: "new" })] } }))).toMatch(
    /"default.hello.orders", which cannot be changed to "new".*kubectl delete kafkasource/s,
  );
  expect(writes()).toHaveLength(before);
  await deploy({ deploy: { kafka: [kafka({ delivery: { retry: 3 } })] } });
  expect(server.list("sources.knative.dev/v1", "KafkaSource")).toMatchObject([
    { spec: { delivery: { retry: 3 } } },
  ]);
});

test("a dry run shows each change, writes nothing and hides values", async () => {
  const { deploy, writes, funcYaml } = await deployRig();
  await deploy(
    { run: { envs: pairs({ KEY: "old-dummy", GONE: "gone-dummy" }) }, deploy: { subscriptions: [on("a")] } },
    create,
  );
  const before = writes().length;
  const keys = { run: { envs: pairs({ KEY: "new-dummy" }) }, deploy: { subscriptions: [on("b", "other")] } };
  const flags = { ...create, dryRun: true, image: imageOf("b"), namespace: "default" };
  const text = await deploy(keys, flags);
  expect(text).toContain('~ spec.template.spec.containers[0].env[KEY].value: "[hidden]" -> "[hidden]"');
  const json = await deploy(keys, { ...flags, output: "json" });
  const { changes } = JSON.parse(json);
  expect(changes.map(({ action, kind }) => `${action} ${kind}`)).toEqual([
    "create Broker",
    "change Service",
    "create Trigger",
    "remove Trigger",
  ]);
  expect(changes[1].fields).toHaveLength(3);
  expect(changes[1].fields).toContainEqual({
    path: "spec.template.spec.containers[0].image",
    from: imageOf("a"),
    to: imageOf("b"),
  });
  expect(text + json).not.toContain("dummy");
  expect(writes()).toHaveLength(before);
  expect(funcYaml()).not.toContain("namespace");
});

test("switching deployer leaves nothing of the other", async () => {
  const { server, deploy, names, service, funcYaml } = await deployRig();
  const keys = { deploy: { subscriptions: [on("a")] } };
  await deploy(keys, create);
  expect(await deploy(keys, { deployer: "raw" })).toBe("http://hello.default.svc");
  expect(funcYaml()).not.toContain("raw");
  expect(service()).toBeUndefined();
  expect(server.list(EVENTING, "Trigger")).toMatchObject([
    { spec: { subscriber: { ref: { apiVersion: "v1" } } } },
  ]);

  expect(await deploy(null, { deployer: "knative" })).toBe("http://hello.default.example.com");
  expect(names("apps/v1", "Deployment")).not.toContain("hello");
  expect(server.list("v1", "Service").filter(({ metadata }) => !metadata.ownerReferences)).toEqual([]);
});

test("a host gives the raw deployer's URL, and its Ingress goes with it", async () => {
  const { deploy, names } = await deployRig({ without: ["serving.knative.dev"] });
  expect(await failureOf(deploy())).toContain("--deployer raw");
  expect(await deploy({ deployer: "raw", deploy: { hosts: ["shop.example.com"] } })).toBe(
    "http://shop.example.com",
  );
  await deploy({ deployer: "raw" });
  expect(names("networking.k8s.io/v1", "Ingress")).toEqual([]);
});

test("a copy left in the namespace used before is named", async () => {
  const { deploy, reporter, service } = await deployRig({ namespaces: ["default", "shop"] });
  await deploy();
  expect(reporter.warnings).toEqual([]);
  await deploy(null, { namespace: "shop" });
  expect(reporter.warnings).toEqual([expect.stringContaining("func delete hello -n default")]);
  expect(service()).toBeDefined();
});

test("--traffic gives the new revision a share, and the next plain deploy all", async () => {
  const { deploy, service, reporter } = await deployRig();
  const shares = () =>
    service().status.traffic.map(({ revisionName, percent }) => `${revisionName} ${percent}`);
  await deploy();
  await deploy({}, { image: imageOf("b"), traffic: "10" });
  expect(shares()).toEqual(["hello-00002 10", "hello-00001 90"]);
  await deploy({}, { image: imageOf("b") });
  expect(shares()).toEqual(["hello-00002 100"]);
  expect(reporter.warnings).toEqual([expect.stringContaining("sends all of it")]);
});

test("flags override func.yaml, and are not saved in it", async () => {
  const { server, deploy, service, funcYaml } = await deployRig();
  server.create(secret("pull"));
  server.create(resource("v1", "ServiceAccount", "runner"));
  const flags = {
    env: ["A=x=dummy", "B-", "C="],
    domain: "example.org",
    serviceAccount: "runner",
    imagePullSecret: "pull",
  };
  await deploy({ run: { envs: pairs({ A: "1", B: "2" }) } }, flags);
  expect(containerOf(service()).env).toMatchObject([{ name: "A", value: "x=dummy" }, { name: "C" }]);
  expect(funcYaml()).not.toMatch(/dummy|example.org|runner|pull/);
  expect(service().metadata.labels["func.domain"]).toBe("example.org");
  expect(service().spec.template.spec).toMatchObject({
    serviceAccountName: "runner",
    imagePullSecrets: [{ name: "pull" }],
  });
});
