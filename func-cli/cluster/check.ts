import type { Resource } from "../manifests/resource.ts";
import type { Cluster } from "./connect.ts";
import { notInstalled } from "./discovery.ts";
import { hasStatus, noNamespace } from "./failures.ts";

/** Fails, having changed nothing, if the cluster lacks a kind or a namespace that `resources` need. */
export async function checkCluster(cluster: Cluster, resources: Resource[]): Promise<void> {
  const namespaces = [...new Set(resources.flatMap((resource) => resource.metadata.namespace ?? []))];
  const [served, absent] = await Promise.all([
    Promise.all(resources.map((resource) => cluster.serves(resource))),
    Promise.all(namespaces.map((name) => lacksNamespace(cluster, name))),
  ]);
  const missingKinds = resources.filter((_, index) => !served[index]);
  if (missingKinds.length > 0) throw notInstalled(missingKinds);
  const missingNamespace = namespaces.find((_, index) => absent[index]);
  if (missingNamespace) throw noNamespace(missingNamespace, cluster.context);
}

async function lacksNamespace(cluster: Cluster, name: string): Promise<boolean> {
  const namespace = { apiVersion: "v1", kind: "Namespace", name };
  try {
    return (await cluster.serves(namespace)) && (await cluster.client.get(namespace)) === undefined;
  } catch (error) {
    // Many who may deploy to a namespace may not read the Namespace object.
    if (hasStatus(error, 403)) return false;
    throw error;
  }
}
