import { renderManifests } from "../../../func-cli/manifests/index.ts";
import { parseConfig } from "../../../func-cli/project/parse.ts";
import { broker } from "../../support/kube/samples.ts";
import { connectTo, startServer } from "../cluster/strict-cluster.ts";

export const SOURCES = `
  subscriptions: [{ source: default, filters: { type: paid } }]
  schedules: [{ name: nightly, schedule: "0 3 * * *" }]
  sink: { broker: default }`;

/** A cluster with a Broker, and a quick way to put functions on it. */
export async function startSite(options = {}) {
  const server = await startServer(options);
  server.create(broker());
  const { cluster, reporter } = await connectTo(server);
  async function deploy(yaml, { namespace = "default", image = "registry.test/pay:1" } = {}) {
    const { config } = parseConfig(yaml, "func.yaml");
    const { resources } = renderManifests({ config, image, namespace, env: {}, markers: [] });
    for (const resource of resources) await cluster.client.apply(resource);
    await server.settled();
  }
  const pods = () => server.list("v1", "Pod", "default").map(({ metadata }) => metadata.name);
  return { server, cluster, reporter, deploy, pods, at: (name) => ({ cluster, namespace: "default", name }) };
}
