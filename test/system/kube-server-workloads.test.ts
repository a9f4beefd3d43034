import { expect, onTestFinished, test } from "vitest";
import { deployAsUpstream, startCluster, validateResource } from "../support/kube/index.ts";
import { collectionPath, objectPath, rawClient } from "../support/kube/raw-client.ts";
import { broker, resource, SERVING, service, toService } from "../support/kube/samples.ts";

const deployment = (container = {}, spec = {}, labels = { app: "web" }) =>
  resource("apps/v1", "Deployment", "web", {
    spec: {
      selector: { matchLabels: labels },
      template: {
        metadata: { labels },
        spec: {
          containers: [{ name: "main", image: "web:1", ports: [{ containerPort: 8080 }], ...container }],
        },
      },
      ...spec,
    },
  });
const toDeployment = { apiVersion: "apps/v1", kind: "Deployment", name: "web" };

async function start(options?) {
  const cluster = await startCluster(options);
  onTestFinished(() => cluster.close());
  async function live({ apiVersion, kind, metadata }) {
    await cluster.settled();
    return cluster.get(apiVersion, kind, "default", metadata.name);
  }
  const condition = async (object, wanted) =>
    (await live(object)).status.conditions.find(({ type }) => type === wanted);
  return { cluster, api: rawClient(cluster), live, condition };
}

test("a Deployment rolls out, and keeps its old Pods while the new ones crash", async () => {
  const { cluster, api, live, condition } = await start({
    runRevision: async ({ spec }) => (spec.containers[0].image === "web:2" ? { reason: "ExitCode1" } : {}),
  });
  await api.apply(deployment({}, { replicas: 2 }));
  expect((await cluster.kubectl(["rollout", "status", "deployment/web"])).stdout).toContain(
    "successfully rolled out",
  );
  await api.apply(deployment({ image: "web:2" }, { replicas: 2, progressDeadlineSeconds: 1 }));
  expect((await live(deployment())).status).toMatchObject({
    replicas: 4,
    availableReplicas: 2,
    observedGeneration: 2,
  });
  await expect
    .poll(() => condition(deployment(), "Progressing"), { timeout: 10_000 })
    .toMatchObject({ reason: "ProgressDeadlineExceeded" });
  await api.send("DELETE", objectPath(deployment()));
  await cluster.settled();
  expect(cluster.list("v1", "Pod")).toEqual([]);
});

test("a Deployment is strict, and its selector is for good", async () => {
  const { api } = await start();
  expect(validateResource(deployment({ imag: "x" })).join()).toContain("unknown field");
  expect(validateResource(deployment({ volumeMounts: [{ name: "a", mountPath: "/a" }] })).join()).toContain(
    "Not found",
  );
  await api.apply(deployment());
  expect((await api.apply(deployment({}, {}, { app: "other" }))).body.message).toContain(
    "field is immutable",
  );
});

test("Routes are served only on request, and a host goes to the first", async () => {
  const route = (name) =>
    resource("route.openshift.io/v1", "Route", name, { spec: { host: "a.test", to: { name: "web" } } });
  expect((await (await start()).api.apply(route("a"))).status).toBe(404);
  const { api, live } = await start({ openShift: true });
  for (const name of ["a", "b"]) await api.apply(route(name));
  expect((await live(route("a"))).status.ingress[0].conditions[0].status).toBe("True");
  expect((await live(route("b"))).status.ingress[0].conditions[0].reason).toBe("HostAlreadyClaimed");
});

test.each([
  [service(), toService.ref, { group: "serving.knative.dev", resource: "services" }],
  [deployment(), toDeployment, { group: "apps", resource: "deployments" }],
])(
  "bindings inject into a $kind, outlast an apply, and take their part away again",
  async (workload, ref, type) => {
    const { cluster, api, live } = await start();
    const secret = { kind: "Secret", name: "db" };
    cluster.create(resource("v1", "Secret", "db", { stringData: { type: "postgresql" } }));
    await api.apply(workload);
    const bindings = [
      resource("sources.knative.dev/v1", "SinkBinding", "a", {
        spec: { subject: ref, sink: { uri: "http://sink.test" } },
      }),
      resource("servicebinding.io/v1", "ServiceBinding", "b", {
        spec: { workload: ref, service: { apiVersion: "v1", ...secret } },
      }),
      resource("binding.operators.coreos.com/v1alpha1", "ServiceBinding", "c", {
        spec: {
          application: { ...type, version: "v1", name: ref.name },
          services: [{ group: "", version: "v1", ...secret }],
        },
      }),
    ];
    for (const binding of bindings) cluster.create(binding);
    async function injected() {
      const { env, volumeMounts = [] } = (await live(workload)).spec.template.spec.containers[0];
      return [...env.map(({ name }) => name), ...volumeMounts.map(({ mountPath }) => mountPath)].sort();
    }
    const everything = ["/bindings/b", "/bindings/c", "K_CE_OVERRIDES", "K_SINK", "SERVICE_BINDING_ROOT"];
    expect(await injected()).toEqual(everything);
    expect((await live(workload)).metadata.managedFields.map(({ manager }) => manager)).toContain(
      "service-binding-operator",
    );
    await api.apply(workload, { force: "true" });
    expect(await injected()).toEqual(everything);
    for (const binding of bindings) await api.send("DELETE", objectPath(binding));
    expect(await injected()).toEqual(["SERVICE_BINDING_ROOT"]);
  },
);

test("a restricted namespace refuses the Pods of a lax workload, but not upstream's", async () => {
  const { cluster, condition } = await start({ namespaces: [] });
  cluster.create({
    apiVersion: "v1",
    kind: "Namespace",
    metadata: { name: "default", labels: { "pod-security.kubernetes.io/enforce": "restricted" } },
  });
  const { stderr } = await cluster.kubectl(["apply", "--server-side", "-f-"], {
    input: JSON.stringify(deployment()),
  });
  expect(stderr).toContain("would violate PodSecurity");
  expect((await condition(deployment(), "ReplicaFailure")).message).toContain("runAsNonRoot != true");
  cluster.create(service());
  expect((await condition(service(), "ConfigurationsReady")).message).toContain("violates PodSecurity");
  cluster.create(broker());
  const upstream = await deployAsUpstream(cluster, { name: "old", subscriptions: [{ source: "default" }] });
  expect(upstream.service.metadata.managedFields).toMatchObject([{ manager: "func", operation: "Update" }]);
  expect((await condition(upstream.triggers[0], "Ready")).status).toBe("True");
});

test("logs are cut by time and count, and followed until the Pod goes", async () => {
  const { cluster, live } = await start();
  await live(cluster.create(service()));
  const pod = cluster.list("v1", "Pod")[0].metadata.name;
  cluster.appendLog("default", pod, "old", { time: new Date("2020-01-01T00:00:00Z") });
  cluster.appendLog("default", pod, "new");
  const logs = async (...flags) =>
    (await cluster.kubectl(["logs", pod, "-c", "user-container", ...flags])).stdout;
  expect(await logs("--since=1h")).toBe("new\n");
  expect(await logs("--timestamps")).toMatch(/^2020-01-01T00:00:00.000000000Z old\n/);
  const followed = logs("--follow", "--tail=1");
  await expect
    .poll(() => cluster.requests.some(({ query, status }) => query.follow && status), { timeout: 10_000 })
    .toBe(true);
  cluster.appendLog("default", pod, "later");
  cluster.remove(SERVING, "Service", "default", "hello");
  expect(await followed).toBe("new\nlater\n");
});

test("a forbidden verb gets 403 until it is allowed again", async () => {
  const { cluster, api } = await start();
  const allow = cluster.forbid({ verbs: ["create"], resources: ["deployments.apps"] });
  expect((await api.apply(deployment())).body.message).toContain('cannot create resource "deployments"');
  expect((await api.send("GET", collectionPath(deployment()))).status).toBe(200);
  allow();
  expect((await api.apply(deployment())).status).toBe(201);
});
