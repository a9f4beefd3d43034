import type { Cluster } from "../cluster/connect.ts";
import type { Collection, LiveObject } from "../cluster/objects.ts";
import { NAME_LABEL } from "../cluster/owned.ts";
import { isFunction, readWorkloads } from "./deployed.ts";
import { noneIfForbidden, type Summary, summaryOf } from "./describe.ts";
import { workloadState } from "./state.ts";
import { urlsOf } from "./urls.ts";

const HOST_KINDS: Collection[] = [
  { apiVersion: "serving.knative.dev/v1beta1", kind: "DomainMapping" },
  { apiVersion: "networking.k8s.io/v1", kind: "Ingress" },
  { apiVersion: "route.openshift.io/v1", kind: "Route" },
];

/** The functions of one namespace, or of all. */
export async function listFunctions(cluster: Cluster, namespace: string | undefined): Promise<Summary[]> {
  const list = async (kind: Collection, labelSelector: string | undefined): Promise<LiveObject[]> =>
    (await cluster.client.list({ ...kind, namespace, labelSelector })).items;
  const [workloads, ...hosts] = await Promise.all([
    // No one label is on the Knative Services of every release of `func`.
    readWorkloads(cluster, (kind) => list(kind, kind.kind === "Deployment" ? NAME_LABEL : undefined)),
    ...HOST_KINDS.map(async (kind) =>
      (await cluster.serves(kind)) ? list(kind, NAME_LABEL).catch(noneIfForbidden) : [],
    ),
  ]);
  const hostsOf = ({ metadata: { name, namespace } }: LiveObject): LiveObject[] =>
    hosts
      .flat()
      .filter(({ metadata }) => metadata.namespace === namespace && metadata.labels?.[NAME_LABEL] === name);
  return workloads
    .filter(isFunction)
    .map((workload) =>
      summaryOf(workload, urlsOf(workload, hostsOf(workload))[0], workloadState(workload, [], [])),
    )
    .sort((a, b) => `${a.namespace} ${a.name}`.localeCompare(`${b.namespace} ${b.name}`));
}
