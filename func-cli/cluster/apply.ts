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

const PARALLEL_REQUESTS = 16;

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
  const workload = await inParallel(resources.slice(0, 1), apply);
  return [...workload, ...(await inParallel(resources.slice(1), apply))];
}

/** After a failure nothing new starts, and what is under way finishes before the failure is thrown. */
export async function inParallel<T, R>(items: T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  const failures: { index: number; error: unknown }[] = [];
  const queue = items.entries();
  const worker = async (): Promise<void> => {
    for (const [index, item] of queue) {
      if (failures.length > 0) return;
      try {
        results[index] = await work(item);
      } catch (error) {
        failures.push({ index, error });
      }
    }
  };
  await Promise.all(Array.from({ length: PARALLEL_REQUESTS }, worker));
  const [first] = failures.sort((a, b) => a.index - b.index);
  if (first) throw first.error;
  return results;
}
