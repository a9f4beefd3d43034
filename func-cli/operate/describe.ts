import { hasStatus } from "../cluster/failures.ts";
import type { LiveObject } from "../cluster/objects.ts";
import type { Reporter } from "../reporter.ts";
import { containerOf, deployerOfLive, findDeployed, type Place } from "./deployed.ts";
import { detailOf, findParts, isWorkloadPart } from "./parts.ts";
import { findPods } from "./pods.ts";
import { findRevisions, type RevisionSummary, summarizeRevisions } from "./revisions.ts";
import { type State, stateOf, workloadState } from "./state.ts";
import { urlsOf } from "./urls.ts";

export interface Summary extends State {
  name: string;
  namespace?: string;
  deployer: string;
  runtime?: string;
  image?: string;
  created?: string;
  url?: string;
}

export interface Description extends Summary {
  urls: string[];
  revisions: RevisionSummary[];
  resources: (State & { kind: string; name: string; detail: string })[];
}

export async function describeFunction(place: Place, reporter: Reporter): Promise<Description> {
  const deployed = await findDeployed(place);
  const { workload } = deployed;
  const [owned, revisions, pods] = await Promise.all([
    findParts(place, reporter),
    findRevisions(deployed).catch(noneIfForbidden),
    findPods(deployed).catch(noneIfForbidden),
  ]);
  const urls = urlsOf(workload, owned);
  return {
    ...summaryOf(workload, urls[0], workloadState(workload, revisions, pods)),
    urls,
    revisions: summarizeRevisions(workload, revisions),
    resources: owned
      .filter((part) => !isWorkloadPart(part))
      .map((part) => ({
        kind: part.kind,
        name: part.metadata.name,
        detail: detailOf(part),
        ...stateOf(part),
      }))
      .sort((a, b) => a.kind.localeCompare(b.kind) || a.name.localeCompare(b.name)),
  };
}

export function summaryOf(workload: LiveObject, url: string | undefined, state: State): Summary {
  const { name, namespace, labels } = workload.metadata;
  return {
    name,
    namespace,
    deployer: deployerOfLive(workload),
    runtime: labels?.["function.knative.dev/runtime"] ?? labels?.["boson.dev/runtime"],
    image: containerOf(workload).image,
    created: workload.metadata.creationTimestamp,
    url,
    ...state,
  };
}

/** For what only adds to an answer. */
export function noneIfForbidden(error: unknown): LiveObject[] {
  if (hasStatus(error, 403)) return [];
  throw error;
}
