import { expect, onTestFinished, test } from "vitest";
import { toYaml } from "../../func-cli/manifests/index.ts";
import { EVERY_KIND, MARKERS, render } from "../func-cli/manifests/sample.ts";
import { startCluster, validateResource } from "../support/kube/index.ts";

test.each([
  ["sources.knative.dev/v1", "servicebinding.io/v1"],
  ["sources.knative.dev/v1beta1", "servicebinding.io/v1beta1"],
  ["sources.knative.dev/v1beta1", "servicebinding.io/v1alpha3"],
  ["sources.knative.dev/v1beta1", "binding.operators.coreos.com/v1alpha1"],
])("a cluster with %s and %s admits every kind of resource", (KafkaSource, ServiceBinding) => {
  const served = { KafkaSource, ServiceBinding };
  const serves = (apiVersion, kind) => served[kind] === apiVersion;
  const { resources } = render(EVERY_KIND, { markers: MARKERS, serves });
  const versions = Object.fromEntries(resources.map(({ kind, apiVersion }) => [kind, apiVersion]));
  expect(versions).toMatchObject(served);
  expect(Object.keys(versions)).toHaveLength(7);
  expect(resources.flatMap((resource) => validateResource(resource))).toEqual([]);
});

test("kubectl reads users' text as text", async () => {
  const cluster = await startCluster({ namespaces: ["shop"] });
  onTestFinished(() => cluster.close());
  const texts = [
    "yes",
    "on",
    "N",
    "010",
    "1e3",
    "0x1F",
    "1_000",
    "1:30",
    "2021-01-01",
    "~",
    "a\n b\n",
    "\u0085\u2028",
  ];
  const envs = texts.map((value, index) => ({ name: `V${index}`, value }));
  const input = toYaml(render({ name: "f", run: { envs } }).resources);
  await cluster.kubectl(["apply", "--server-side", "-f", "-"], { input });
  const service = cluster.get("serving.knative.dev/v1", "Service", "shop", "f");
  expect(service.spec.template.spec.containers[0].env).toEqual(envs);
});
