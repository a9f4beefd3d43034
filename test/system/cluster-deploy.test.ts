import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { applyResources, waitUntilReady } from "../../func-cli/cluster/index.ts";
import { connectTo, failureOf, startServer } from "../func-cli/cluster/strict-cluster.ts";
import {
  broker,
  EVENTING,
  kafkaSource,
  resource,
  SERVING,
  service,
  toService,
  trigger,
} from "../support/kube/samples.ts";

const ADDRESS = "http://hello.default.example.com";
const SECRET = "dummy-password";
const env = [{ name: "PASSWORD", value: SECRET }];
const forbidden = { status: 403, body: { message: 'User "ann" cannot do that' } };
const slowly = () => sleep(1500, {});
const never = () => new Promise(() => {});

async function setUp(options = {}) {
  const server = await startServer(options);
  const { cluster, reporter } = await connectTo(server);
  const apply = (resources) => applyResources(cluster, resources, { reporter });
  const deploy = async (resources, timeoutSeconds = 20) =>
    waitUntilReady(cluster, await apply(resources), { timeoutSeconds, reporter });
  const watches = () => server.requests.filter(({ query }) => query.watch);
  return { server, cluster, reporter, apply, deploy, watches };
}

test("a function with many triggers, a source and bindings deploys, with one watch a kind", async () => {
  const { server, deploy, watches } = await setUp();
  server.create(broker());
  server.create(resource("v1", "Secret", "db"));
  const labels = { "function.knative.dev/name": "hello" };
  const resources = [
    service(),
    ...Array.from({ length: 30 }, (_, index) => trigger({}, { name: `hello-${index}`, labels })),
    kafkaSource(),
    resource("servicebinding.io/v1", "ServiceBinding", "db", {
      spec: { service: { apiVersion: "v1", kind: "Secret", name: "db" }, workload: toService.ref },
    }),
    resource("binding.operators.coreos.com/v1alpha1", "ServiceBinding", "db", {
      spec: {
        services: [{ group: "", version: "v1", kind: "Secret", name: "db" }],
        application: { group: "serving.knative.dev", version: "v1", kind: "Service", name: "hello" },
      },
    }),
  ];
  expect(await deploy(resources)).toEqual({ url: ADDRESS });

  const patches = server.requests.filter(({ method }) => method === "PATCH");
  expect(patches).toHaveLength(resources.length);
  expect(patches[0].body.kind).toBe("Service");
  expect(patches[0].query).toEqual({ fieldManager: "funqy", force: "true", fieldValidation: "Strict" });
  expect(watches().length).toBeLessThanOrEqual(7);
});

test("what follows the Service is applied in parallel", async () => {
  const { server, apply } = await setUp();
  const arrived = () => server.requests.filter(({ body }) => body?.kind === "Trigger").length;
  server.intercept(async ({ body }) => {
    if (body?.kind === "Trigger") await vi.waitUntil(() => arrived() >= 3, 5000);
  });
  await apply([service(), ...["a", "b", "c"].map((name) => trigger({}, { name }))]);
  expect(arrived()).toBe(3);
});

test("delete removes an object, and accepts one that is gone", async () => {
  const { server, cluster } = await setUp();
  server.create(broker());
  const ref = { apiVersion: EVENTING, kind: "Broker", namespace: "default", name: "default" };
  await cluster.client.delete(ref);
  await cluster.client.delete(ref);
  expect(server.list(EVENTING, "Broker")).toEqual([]);
});

test.each([
  [
    "an admission refusal",
    { container: { env: [{ name: "PORT", value: "1" }] } },
    /apply Service hello.*PORT.*func\.yaml/s,
  ],
  ["an unknown field", { container: { imagee: "x" } }, /imagee.*func\.yaml/s],
  [
    "a missing namespace",
    { metadata: { namespace: "shop" } },
    /"shop" does not exist.*\n.*create namespace shop/,
  ],
])("%s stops the deploy at the Service", async (_, changes, explanation) => {
  const { server, apply } = await setUp();
  expect(await failureOf(apply([service(changes), trigger()]))).toMatch(explanation);
  expect(server.list(EVENTING, "Trigger")).toEqual([]);
});

test("a 403 gives the server's reason", async () => {
  const { server, apply } = await setUp();
  server.intercept(({ method }) => method === "PATCH" && forbidden);
  expect(await failureOf(apply([service()]))).toMatch(/"ann" cannot do that\n.*auth can-i/);
});

test("a refusal that quotes the token or an env value shows neither", async () => {
  const { server, apply } = await setUp();
  server.intercept(
    ({ method }) => method === "PATCH" && { status: 422, body: { message: `${SECRET} ${server.token}` } },
  );
  expect(await failureOf(apply([service({ container: { env } })]))).toContain("hello: [hidden] [hidden]\n");
});

test("a crashing redeploy fails with the Revision's reason, and the fix then deploys", async () => {
  const { deploy, reporter } = await setUp({
    runRevision: async ({ metadata }) =>
      metadata.name === "hello-00002" ? { reason: "ExitCode1", message: `cannot use ${SECRET}` } : {},
  });
  await deploy([service()]);
  expect(await failureOf(deploy([service({ container: { env } }), trigger()]))).toMatch(
    /^Service hello is not ready: Revision hello-00002: ExitCode1: cannot use \[hidden\]\n.*func run/,
  );
  expect(await deploy([service()])).toEqual({ url: ADDRESS });
  expect(JSON.stringify(reporter)).not.toContain(SECRET);
});

test("a pull failure shows while the Service is still Unknown", async () => {
  const { server, deploy, watches } = await setUp({ runRevision: never });
  const failure = failureOf(deploy([service()]));
  await vi.waitUntil(() => watches().length === 3 && server.list(SERVING, "Revision").length === 1, 10_000);
  const conditions = [{ type: "Ready", status: "Unknown", reason: "ImagePullBackOff", message: "denied" }];
  server.setStatus(SERVING, "Revision", "default", "hello-00001", { observedGeneration: 1, conditions });
  expect(await failure).toMatch(/^Service hello is not ready: .*ImagePullBackOff: denied\n.*pull secret/);
});

test("a failing Trigger and source are reported though the Service is ready", async () => {
  const { deploy } = await setUp();
  const net = { tls: { enable: true, caCert: { secretKeyRef: { name: "kafka", key: "ca" } } } };
  expect(await failureOf(deploy([service(), trigger(), kafkaSource({ net })]))).toMatch(
    /^Trigger hello .*Broker "default" does not exist\nKafkaSource orders .*missing secret key.*\nCreate the Broker/,
  );
});

test("a Trigger may fail for as long as the Service is starting", async () => {
  const { server, deploy } = await setUp({ runRevision: () => sleep(5500, {}) });
  server.create(broker());
  expect(await deploy([service(), trigger()])).toEqual({ url: ADDRESS });
});

test("a timeout says what was awaited", async () => {
  const { deploy } = await setUp({ runRevision: never });
  expect(await failureOf(deploy([service()], 1.5))).toMatch(
    /^Timed out after 1.5 s.*hello-00001: Deploying\n.*--timeout/,
  );
});

test("waiting survives dropped watches and an outage longer than the retries", async () => {
  const { server, deploy, watches } = await setUp({ runRevision: slowly });
  const deployed = deploy([service()]);
  await vi.waitUntil(() => watches().length === 3, 10_000);
  const restore = server.intercept(() => "drop");
  server.dropWatches();
  await sleep(2500);
  server.compact();
  restore();
  expect(await deployed).toEqual({ url: ADDRESS });
});

test("a cluster that goes away for good is named in the timeout", async () => {
  const { server, deploy, watches } = await setUp({ runRevision: never });
  const failure = failureOf(deploy([service()], 3));
  await vi.waitUntil(() => watches().length === 3, 10_000);
  await server.close();
  expect(await failure).toMatch(/^Timed out after 3 s. Cannot reach the cluster/);
});

test("a role that can neither watch nor read Revisions still deploys", async () => {
  const { server, deploy } = await setUp({ runRevision: slowly });
  server.intercept(({ path, query }) => (query.watch || path.endsWith("/revisions")) && forbidden);
  expect(await deploy([service()])).toEqual({ url: ADDRESS });
});

test("a Service deleted during the wait is reported", async () => {
  const { server, deploy, watches } = await setUp({ runRevision: never });
  const failure = failureOf(deploy([service()]));
  await vi.waitUntil(() => watches().length === 3, 10_000);
  server.remove(SERVING, "Service", "default", "hello");
  expect(await failure).toContain("no longer on the cluster");
});
