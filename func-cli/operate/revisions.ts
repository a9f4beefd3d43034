import { type LiveObject, SERVING } from "../cluster/objects.ts";
import { containerOf, type Deployed, deployerOfLive, SERVICE_LABEL } from "./deployed.ts";
import { type State, stateOf } from "./state.ts";
import { routedTraffic, sharesOf } from "./traffic.ts";

export interface RevisionSummary extends State {
  name: string;
  percent: number;
  /** Whether requests reach it as "the latest", and so will move on to the next. */
  followsLatest: boolean;
  tags: { name: string; url?: string }[];
  pods: number;
  image?: string;
  created?: string;
}

/** Newest first. The raw deployer has none. */
export async function findRevisions({ cluster, namespace, name, workload }: Deployed): Promise<LiveObject[]> {
  if (deployerOfLive(workload) === "raw") return [];
  const labelSelector = `${SERVICE_LABEL}=${name}`;
  const { items } = await cluster.client.list({
    apiVersion: SERVING,
    kind: "Revision",
    namespace,
    labelSelector,
  });
  return items.sort((a, b) => generationOf(b) - generationOf(a));
}

export function summarizeRevisions(service: LiveObject, revisions: LiveObject[]): RevisionSummary[] {
  const traffic = routedTraffic(service);
  return revisions.map((revision) => {
    const { name } = revision.metadata;
    const targets = traffic.filter(({ revisionName }) => revisionName === name);
    return {
      name,
      percent: sharesOf(targets).get(name) ?? 0,
      followsLatest: targets.some(({ latestRevision, percent }) => latestRevision && percent),
      tags: targets.flatMap(({ tag, url }) => (tag ? [{ name: tag, url }] : [])),
      ...stateOf(revision),
      pods: (revision.status as { actualReplicas?: number } | undefined)?.actualReplicas ?? 0,
      image: containerOf(revision).image,
      created: revision.metadata.creationTimestamp,
    };
  });
}

/** Names can be chosen freely, and creation times are whole seconds, so neither gives the order. */
function generationOf({ metadata }: LiveObject): number {
  return Number(metadata.labels?.["serving.knative.dev/configurationGeneration"] ?? 0);
}
