import { CoreV1Api, KubeConfig, KubernetesObjectApi, PatchStrategy } from "@kubernetes/client-node";
import { afterEach, beforeEach, expect, test } from "vitest";
import { stringify } from "yaml";
import { startCluster } from "../support/kube/index.ts";
import { broker, configMap, kafkaSource, SERVING, service, trigger } from "../support/kube/samples.ts";

let cluster: any;
beforeEach(async () => {
  cluster = await startCluster({ runRevision: async () => ({ logs: "one\ntwo\n" }) });
});
afterEach(() => cluster.close());

const apply = (...objects) =>
  cluster.kubectl(["apply", "--server-side", "-f", "-"], {
    input: objects.map((object) => stringify(object)).join("---\n"),
  });

test("kubectl applies, waits, reads logs and deletes", async () => {
  expect(await apply(service(), broker(), trigger(), kafkaSource())).toMatchObject({ code: 0, stderr: "" });
  const waited = await cluster.kubectl([
    "wait",
    "--for=condition=Ready",
    "--timeout=20s",
    "ksvc/hello",
    "trigger/hello",
    "kafkasource/orders",
  ]);
  expect(waited).toMatchObject({ code: 0, stderr: "" });
  expect((await cluster.kubectl(["get", "revisions", "-A"])).stdout).toContain("hello-00001");
  const logs = await cluster.kubectl([
    "logs",
    "-l",
    "serving.knative.dev/service=hello",
    "-c",
    "user-container",
    "--tail=1",
  ]);
  expect(logs.stdout).toBe("two\n");
  expect(await cluster.kubectl(["delete", "ksvc", "hello"])).toMatchObject({ code: 0, stderr: "" });
  await expect.poll(() => cluster.list("v1", "Pod")).toEqual([]);
});

test("kubectl shows why an object is refused", async () => {
  const { code, stderr } = await apply(service({ container: { imag: "x" } }));
  expect(code).toBe(1);
  expect(stderr).toContain(".spec.template.spec.containers[0].imag: field not declared in schema");
  expect(cluster.list(SERVING, "Service")).toEqual([]);
});

test("the Node client discovers kinds, applies and lists", async () => {
  const config = new KubeConfig();
  config.loadFromFile(cluster.kubeconfig);
  const objects = KubernetesObjectApi.makeApiClient(config);
  // Not a Knative Service: this client takes that for a core Service, and drops its template.
  const applied = await objects.patch(
    trigger(),
    undefined,
    undefined,
    "funqy",
    true,
    PatchStrategy.ServerSideApply,
  );
  expect(applied.metadata).toMatchObject({
    generation: 1,
    managedFields: [{ manager: "funqy", operation: "Apply" }],
  });
  cluster.create(configMap("settings", { a: "1" }));
  const { items } = await config.makeApiClient(CoreV1Api).listNamespacedConfigMap({ namespace: "default" });
  expect(items).toMatchObject([{ data: { a: "1" } }]);
});
