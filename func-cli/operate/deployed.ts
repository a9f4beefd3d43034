import type { Cluster } from "../cluster/connect.ts";
import { hasStatus } from "../cluster/failures.ts";
import { type Collection, isKnativeService, type LiveObject, SERVING } from "../cluster/objects.ts";
import { isOwnedBy } from "../cluster/owned.ts";
import { CliError } from "../errors.ts";
import type { Deployer } from "../manifests/workload.ts";

/** Where a function is, or would be. */
export interface Place {
  cluster: Cluster;
  namespace: string;
  name: string;
}

export interface Deployed extends Place {
  /** The Knative Service, or the raw deployer's Deployment. */
  workload: LiveObject;
}

interface Container {
  name?: string;
  image?: string;
}

/** Knative puts this on all that it makes for a Service, beside the labels that they inherit. */
export const SERVICE_LABEL = "serving.knative.dev/service";

const WORKLOAD_KINDS: Collection[] = [
  { apiVersion: SERVING, kind: "Service" },
  { apiVersion: "apps/v1", kind: "Deployment" },
];

/** Whether funqy or upstream's `func` made this workload. */
export function isFunction(workload: LiveObject): boolean {
  return isOwnedBy(workload, workload.metadata.name);
}

export function deployerOfLive(workload: LiveObject): Deployer {
  return isKnativeService(workload) ? "knative" : "raw";
}

/** The function's own container, which comes before any sidecar. */
export function containerOf({ spec }: LiveObject): Container {
  const pod = spec as { containers?: Container[]; template?: { spec?: { containers?: Container[] } } };
  return (pod.template?.spec ?? pod).containers?.[0] ?? {};
}

/**
 * Asks for both kinds of workload at once. Many users may read only the kind that they deploy,
 * so a refusal counts only if no kind could be read.
 */
export async function readWorkloads(
  cluster: Cluster,
  read: (kind: Collection) => Promise<LiveObject[]>,
): Promise<LiveObject[]> {
  const answers = await Promise.allSettled(
    WORKLOAD_KINDS.map(async (kind) => ((await cluster.serves(kind)) ? read(kind) : undefined)),
  );
  const wasRead = answers.some((answer) => answer.status === "fulfilled" && answer.value);
  return answers.flatMap((answer) => {
    if (answer.status === "fulfilled") return answer.value ?? [];
    if (wasRead && hasStatus(answer.reason, 403)) return [];
    throw answer.reason;
  });
}

export async function findDeployed(place: Place): Promise<Deployed> {
  const { cluster, namespace, name } = place;
  const [workload] = await readWorkloads(cluster, async (kind) => {
    const object = await cluster.client.get({ ...kind, namespace, name });
    return object && isFunction(object) ? [object] : [];
  });
  if (workload) return { ...place, workload };
  throw new CliError(`${place.name} is not deployed in ${whereIs(place)}.`, {
    hint: "Deploy it with func deploy, or look for it with func list -A.",
  });
}

export function whereIs({ cluster, namespace }: Omit<Place, "name">): string {
  return `namespace ${namespace} of context ${cluster.context}`;
}
