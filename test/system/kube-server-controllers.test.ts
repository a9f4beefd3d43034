import { expect, onTestFinished, test } from "vitest";
import { startCluster } from "../support/kube/index.ts";
import { collectionPath, rawClient } from "../support/kube/raw-client.ts";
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

const readyOf = (object) => object.status?.conditions?.find(({ type }) => type === "Ready");

async function start(options?) {
  const cluster = await startCluster(options);
  onTestFinished(() => cluster.close());
  const live = ({ apiVersion, kind, metadata }) => cluster.get(apiVersion, kind, "default", metadata.name);
  const eventually = (read) => expect.poll(read, { timeout: 10_000, interval: 10 });
  const becomes = (object, condition) => eventually(() => readyOf(live(object))).toMatchObject(condition);
  return { cluster, api: rawClient(cluster), live, eventually, becomes };
}

test("a Service goes from no status through Unknown to Ready, at the URL where it runs", async () => {
  const { api, eventually } = await start({ runRevision: async () => ({ url: "http://127.0.0.1:1" }) });
  const { events } = await api.watch(`${collectionPath(service())}?watch=1`);
  await api.apply(service());
  await eventually(() => [...new Set(events.map(({ object }) => readyOf(object)?.status))]).toEqual([
    undefined,
    "Unknown",
    "True",
  ]);
  expect(events.at(-1).object.status).toMatchObject({
    observedGeneration: 1,
    url: "http://127.0.0.1:1",
    traffic: [{ revisionName: "hello-00001", percent: 100 }],
  });
});

test("only a changed template makes a Revision, and the old Ready lingers at first", async () => {
  const { cluster, api, live, eventually, becomes } = await start();
  await api.apply(service());
  await becomes(service(), { status: "True" });
  const { body } = await api.apply(service({ spec: { traffic: [{ tag: "now", percent: 100 }] } }));
  expect([body.metadata.generation, body.status.observedGeneration, readyOf(body).status]).toEqual([
    2,
    1,
    "True",
  ]);
  await eventually(() => live(service()).status.traffic[0].tag).toBe("now");
  await api.apply(service({ container: { args: ["a"] } }));
  await eventually(() => live(service()).status.latestReadyRevisionName).toBe("hello-00002");
  expect(cluster.list(SERVING, "Revision")).toHaveLength(2);
});

test("a crash shows on the Revision, the Service and the Pod's log", async () => {
  const { cluster, becomes } = await start({
    runRevision: async () => ({
      reason: "ExitCode1",
      message: "Container failed with: boom",
      logs: "boom\n",
    }),
  });
  cluster.create(service());
  await becomes(service(), { status: "False", reason: "RevisionMissing" });
  expect(readyOf(cluster.list(SERVING, "Revision")[0])).toMatchObject({
    status: "False",
    reason: "ExitCode1",
  });
  const [pod] = cluster.list("v1", "Pod");
  expect(
    (await cluster.kubectl(["logs", pod.metadata.name, "-c", "user-container", "--previous"])).stdout,
  ).toBe("boom\n");
});

test("a missing Secret holds the Pod back until it exists", async () => {
  const { cluster, live, eventually, becomes } = await start();
  cluster.create(service({ container: { envFrom: [{ secretRef: { name: "db" } }] } }));
  await eventually(
    () => cluster.list("v1", "Pod")[0]?.status.containerStatuses[0].state.waiting.message,
  ).toBe('secret "db" not found');
  expect(readyOf(live(service())).status).toBe("Unknown");
  cluster.create(resource("v1", "Secret", "db", { stringData: { a: "1" } }));
  await becomes(service(), { status: "True" });
});

test("a Trigger needs its Broker and its subscriber", async () => {
  const { cluster, live, becomes } = await start();
  cluster.create(trigger({ subscriber: { ...toService, uri: "/charge" } }));
  await becomes(trigger(), { status: "False", reason: "BrokerDoesNotExist" });
  cluster.create(broker());
  await becomes(trigger(), { status: "False", message: 'services.serving.knative.dev "hello" not found' });
  cluster.create(service());
  await becomes(trigger(), { status: "True" });
  expect(live(trigger()).status.subscriberUri).toBe("http://hello.default.svc.cluster.local/charge");
});

test("every other kind is Ready only once what it refers to exists", async () => {
  const { cluster, live, eventually, becomes } = await start();
  const queue = { apiVersion: "rabbitmq.com/v1beta1", kind: "RabbitmqCluster", name: "mq" };
  const channel = { apiVersion: "messaging.knative.dev/v1", kind: "Channel", name: "audit" };
  const objects = [
    kafkaSource(),
    resource("sources.knative.dev/v1", "PingSource", "a", { spec: { sink: toService } }),
    resource("sources.knative.dev/v1", "SinkBinding", "a", {
      spec: { subject: toService.ref, sink: { ref: channel } },
    }),
    resource(channel.apiVersion, "Subscription", "a", { spec: { channel, subscriber: toService } }),
    resource("flows.knative.dev/v1", "Sequence", "a", { spec: { steps: [toService] } }),
    resource("serving.knative.dev/v1beta1", "DomainMapping", "shop.test", { spec: toService }),
    resource("servicebinding.io/v1", "ServiceBinding", "a", {
      spec: { service: queue, workload: toService.ref },
    }),
    resource("binding.operators.coreos.com/v1alpha1", "ServiceBinding", "a", {
      spec: {
        application: { group: "serving.knative.dev", version: "v1", resource: "services", name: "hello" },
        services: [{ group: "rabbitmq.com", version: "v1beta1", kind: queue.kind, name: "mq" }],
      },
    }),
  ];
  for (const object of objects) cluster.create(object);
  for (const object of objects) await eventually(() => readyOf(live(object))?.message).toMatch(/not found/);
  cluster.create(service());
  cluster.create(resource(channel.apiVersion, "Channel", "audit"));
  cluster.create(resource(queue.apiVersion, queue.kind, "mq", { status: { binding: { name: "mq-user" } } }));
  for (const object of objects) await becomes(object, { status: "True" });
});

test("a Trigger's status follows a new generation", async () => {
  const { cluster, api, live, becomes } = await start();
  cluster.create(broker());
  await api.apply(trigger({ subscriber: { uri: "http://a.test" } }));
  await becomes(trigger(), { status: "True" });
  await api.apply(trigger());
  await becomes(trigger(), { status: "False" });
  expect(live(trigger()).status.observedGeneration).toBe(2);
});

test("a pinned status stays", async () => {
  const { cluster, live, becomes } = await start();
  cluster.create(broker());
  cluster.setStatus(EVENTING, "Broker", "default", "default", { conditions: [] });
  cluster.create(service());
  await becomes(service(), { status: "True" });
  expect(live(broker()).status).toEqual({ conditions: [] });
});
