import { inParallel } from "../in-parallel.ts";
import type { Resource } from "../manifests/resource.ts";
import type { Reporter } from "../reporter.ts";
import type { Cluster } from "./connect.ts";
import { type LiveObject, titleOf } from "./objects.ts";

export interface Applied {
  /** What was sent. */
  resource: Resource;
  /** What the cluster made of it. */
  live: LiveObject;
}

export const REQUESTS = { limit: 16 };

/** Applies the first resource, the workload, alone: if it is refused, nothing is left pointing at it. */
export async function applyResources(
  cluster: Cluster,
  resources: Resource[],
  { reporter }: { reporter: Reporter },
): Promise<Applied[]> {
  for (const resource of resources) cluster.secrets.addEnvValues(resource.spec);
  const apply = async (resource: Resource): Promise<Applied> => {
    const live = await cluster.client.apply(resource);
    reporter.step(`Applied ${titleOf(resource)}`);
    return { resource, live };
  };
  const workload = await inParallel(resources.slice(0, 1), REQUESTS, apply);
  return [...workload, ...(await inParallel(resources.slice(1), REQUESTS, apply))];
}
