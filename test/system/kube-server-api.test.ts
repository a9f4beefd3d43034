import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { startCluster } from "../support/kube/index.ts";
import { collectionPath, objectPath, rawClient } from "../support/kube/raw-client.ts";
import { broker, configMap, kafkaSource, SERVING, service, trigger } from "../support/kube/samples.ts";

let cluster: any;
let api: any;
beforeEach(async () => {
  cluster = await startCluster({ namespaces: ["default", "shop"], without: ["sources.knative.dev/v1beta1"] });
  api = rawClient(cluster);
});
afterEach(() => cluster.close());

const maps = collectionPath(configMap("a"));
const names = ({ body }) => body.items.map((item) => item.metadata.name);

describe("requests", () => {
  test("failures are Status objects", async () => {
    cluster.create(configMap("a"));
    const answers = [
      await rawClient({ ...cluster, token: "wrong" }).send("GET", maps),
      await api.send("GET", `${maps}/b`),
      await api.send("GET", "/apis/sources.knative.dev/v1beta1"),
      await api.apply(configMap("a", {}, { namespace: "absent" })),
      await api.send("POST", maps, configMap("a")),
      await api.send("POST", maps, configMap("B")),
      await api.send("PUT", `${maps}/a`, configMap("a", {}, { resourceVersion: "1" })),
      await api.send("DELETE", `${maps}/a`, { preconditions: { uid: "other" } }),
      await api.send("PATCH", objectPath(service()), {}, "application/strategic-merge-patch+json"),
    ];
    expect(answers.map(({ status, body }) => `${status} ${body.reason}`)).toEqual([
      "401 Unauthorized",
      "404 NotFound",
      "404 NotFound",
      "404 NotFound",
      "409 AlreadyExists",
      "422 Invalid",
      "409 Conflict",
      "409 Conflict",
      "415 UnsupportedMediaType",
    ]);
    for (const { status, body } of answers) expect(body).toMatchObject({ kind: "Status", code: status });
  });

  test("lists select, span namespaces and page through one moment", async () => {
    cluster.create(configMap("a", {}, { labels: { tier: "web" } }));
    cluster.create(configMap("b", {}, { labels: { tier: "db" } }));
    cluster.create(configMap("c", {}, { namespace: "shop" }));
    const list = (query) => api.send("GET", `/api/v1/configmaps?${new URLSearchParams(query)}`);
    expect(names(await list({ labelSelector: "tier in (web,db),tier!=db" }))).toEqual(["a"]);
    expect(names(await list({ labelSelector: "!tier" }))).toEqual(["c"]);
    expect(names(await list({ fieldSelector: "metadata.name=b" }))).toEqual(["b"]);
    expect((await list({ fieldSelector: "data.a=b" })).status).toBe(400);
    const first = await list({ limit: 2 });
    cluster.remove("v1", "ConfigMap", "shop", "c");
    expect([
      ...names(first),
      ...names(await list({ limit: 2, continue: first.body.metadata.continue })),
    ]).toEqual(["a", "b", "c"]);
  });

  test("a watch replays, follows, can be cut, and expires", async () => {
    const { resourceVersion } = cluster.create(configMap("a")).metadata;
    await api.merge(configMap("a"), { data: { x: "1" } });
    const path = `${maps}?watch=true&resourceVersion=${resourceVersion}`;
    const watch = await api.watch(path);
    cluster.create(configMap("b"));
    cluster.remove("v1", "ConfigMap", "default", "a");
    await expect.poll(() => watch.events.map(({ type }) => type)).toEqual(["MODIFIED", "ADDED", "DELETED"]);
    cluster.dropWatches();
    expect(await watch.ended).toBe(false);
    cluster.compact();
    const late = await api.watch(path);
    await late.ended;
    expect(late.events).toMatchObject([{ type: "ERROR", object: { code: 410 } }]);
  });

  test("a JSON patch applies whole or not at all", async () => {
    cluster.create(configMap("a", { x: "1" }));
    const patch = (value) =>
      api.send(
        "PATCH",
        `${maps}/a`,
        [
          { op: "move", from: "/data/x", path: "/data/y" },
          { op: "test", path: "/data/y", value },
        ],
        "application/json-patch+json",
      );
    expect((await patch("2")).status).toBe(422);
    expect((await patch("1")).body.data).toEqual({ y: "1" });
  });

  test("a dry run is admitted and defaulted but not kept", async () => {
    const { status, body } = await api.apply(service(), { dryRun: "All" });
    expect([status, body.spec.template.spec.timeoutSeconds]).toEqual([201, 300]);
    expect(cluster.list(SERVING, "Service")).toEqual([]);
  });

  test("a finalizer holds a deletion, and dependents follow their owner", async () => {
    const { uid } = cluster.create(configMap("a", {}, { finalizers: ["a.test/hold"] })).metadata;
    cluster.create(
      configMap("b", {}, { ownerReferences: [{ apiVersion: "v1", kind: "ConfigMap", name: "a", uid }] }),
    );
    expect((await api.send("DELETE", `${maps}/a`)).body.metadata).toHaveProperty("deletionTimestamp");
    await api.merge(configMap("a"), { metadata: { finalizers: null } });
    await expect.poll(() => cluster.list("v1", "ConfigMap")).toEqual([]);
  });

  test("an interceptor answers, drops or lets through", async () => {
    const replies = [{ status: 429, body: {} }, "drop"];
    cluster.intercept(async () => replies.shift());
    await api.send("GET", maps);
    await expect(api.send("GET", maps)).rejects.toThrow("socket hang up");
    await api.send("GET", maps);
    expect(cluster.requests.map(({ status }) => status)).toEqual([429, undefined, 200]);
  });
});

describe("server-side apply", () => {
  test("repeating it changes nothing, and only the spec moves the generation", async () => {
    await api.apply(service());
    cluster.setStatus(SERVING, "Service", "default", "hello", {});
    const before = cluster.get(SERVING, "Service", "default", "hello");
    expect((await api.apply(service())).body).toEqual(before);
    expect((await api.apply(service({ metadata: { labels: { a: "1" } } }))).body.metadata.generation).toBe(1);
    expect((await api.apply(service({ container: { args: ["a"] } }))).body.metadata.generation).toBe(2);
  });

  test("a dropped field goes unless another manager holds it", async () => {
    await api.apply(configMap("a", { kept: "1", dropped: "1", shared: "1" }));
    await api.apply(configMap("a", { shared: "1", theirs: "1" }), { fieldManager: "two" });
    const { body } = await api.apply(configMap("a", { kept: "1" }));
    expect(body.data).toEqual({ kept: "1", shared: "1", theirs: "1" });
    expect(body.metadata.managedFields[0].fieldsV1).toEqual({ "f:data": { "f:kept": {} } });
  });

  test("another manager's value conflicts until forced", async () => {
    await api.apply(configMap("a", { x: "1" }));
    await api.merge(configMap("a"), { data: { x: "2" } });
    expect((await api.apply(configMap("a", { x: "1" }))).body).toMatchObject({
      code: 409,
      message: 'Apply failed with 1 conflict: conflict with "editor" using v1: .data.x',
    });
    const { body } = await api.apply(configMap("a", { x: "1" }), { force: true });
    expect(body).toMatchObject({ data: { x: "1" }, metadata: { managedFields: [{ manager: "one" }] } });
  });

  test("containers are owned whole, pull secrets by name", async () => {
    const withSecret = (name) => service({ pod: { imagePullSecrets: [{ name }] } });
    await api.apply(withSecret("a"));
    await api.apply(
      { ...service(), spec: { template: { spec: { imagePullSecrets: [{ name: "b" }] } } } },
      { fieldManager: "two" },
    );
    expect((await api.apply(withSecret("c"))).body.spec.template.spec.imagePullSecrets).toEqual([
      { name: "b" },
      { name: "c" },
    ]);
    const { body } = await api.apply(service({ container: { args: ["a"] } }), { fieldManager: "two" });
    expect(body.details.causes).toMatchObject([{ field: ".spec.template.spec.containers" }]);
  });

  test("dropping the last owned annotation takes the webhook's with it, which Knative refuses", async () => {
    await api.apply(service({ metadata: { annotations: { a: "1", b: "1" } } }));
    expect((await api.apply(service({ metadata: { annotations: { a: "1" } } }))).status).toBe(200);
    expect((await api.apply(service())).body.message).toContain("annotation value is immutable");
  });
});

test.each<any>([
  ["spec.broker", trigger(), { spec: { broker: "other" } }],
  ["spec.consumerGroup", kafkaSource(), { spec: { consumerGroup: "other" } }],
  ["spec.config", broker(), { spec: { config: { name: "other" } } }],
  ["broker.class", broker(), { metadata: { annotations: { "eventing.knative.dev/broker.class": "Kafka" } } }],
  ["creator", service(), { metadata: { annotations: { "serving.knative.dev/creator": null } } }],
  ["lastModifier", service(), { metadata: { annotations: { "serving.knative.dev/lastModifier": "other" } } }],
  [
    "without a name change",
    service({ template: { name: "hello-a" } }),
    { spec: { template: { spec: { timeoutSeconds: 5 } } } },
  ],
])("an update is refused over %s", async (problem, object, patch) => {
  cluster.create(object);
  expect((await api.merge(object, { metadata: { labels: { a: "1" } } })).status).toBe(200);
  expect((await api.merge(object, patch)).body).toMatchObject({
    code: 400,
    message: expect.stringContaining(problem),
  });
});
