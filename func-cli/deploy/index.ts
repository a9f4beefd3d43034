import type { MarkerInfo } from "../../runtime/marker-info.ts";
import { applyResources } from "../cluster/apply.ts";
import type { Cluster } from "../cluster/index.ts";
import { isBinding, isKnativeService, type LiveObject } from "../cluster/objects.ts";
import { type ClusterLookups, isGrant } from "../manifests/grants.ts";
import { renderManifests } from "../manifests/index.ts";
import { sharedPrerequisites } from "../manifests/prerequisites.ts";
import type { Resource } from "../manifests/resource.ts";
import { isPinned, trafficForDeploy } from "../operate/traffic.ts";
import type { FuncConfig } from "../project/index.ts";
import type { Reporter } from "../reporter.ts";
import { carryOut } from "./carry-out.ts";
import { checkNeeds } from "./checks.ts";
import { mayGrant, withScopesOf } from "./grants.ts";
import { type Plan, planChanges } from "./plan.ts";
import { type Change, preview } from "./preview.ts";
import { identityOf, type Survey, survey } from "./survey.ts";

interface DeployRequest {
  config: FuncConfig;
  namespace: string;
  markers: readonly MarkerInfo[];
  env: NodeJS.ProcessEnv;
  discovery?: ClusterLookups;
  /** The new revision's percentage of requests. */
  traffic?: number;
  createMissing?: boolean;
  timeoutSeconds: number;
  reporter: Reporter;
}

/** A deploy that has passed every check. */
export interface CheckedDeploy {
  preview(image: string): Promise<Change[]>;
  apply(image: string): Promise<{ url: string }>;
}

/** Stands in while the image is being built. It is never sent. */
const UNBUILT_IMAGE = "unbuilt";

/** Finds all that would stop the deploy, changing nothing. Give `knownImage` if no build comes in between. */
export async function checkDeploy(
  cluster: Cluster,
  request: DeployRequest,
  knownImage?: string,
): Promise<CheckedDeploy> {
  const { config, namespace, markers, env, reporter, discovery, createMissing = false } = request;
  const input = { config, namespace, markers, env, discovery, serves: await cluster.discover() };
  const { resources: rendered, warnings } = renderManifests({ ...input, image: knownImage ?? UNBUILT_IMAGE });
  for (const warning of warnings) reporter.warn(warning);
  const isGranting = await mayGrant(cluster, rendered.filter(isGrant), request);
  const isManaged = (resource: Resource): boolean => isGranting || !isGrant(resource);
  const resources = rendered.filter(isManaged);

  const look = (): Promise<Survey> => survey(cluster, namespace, config.name, resources);
  const serviceIn = ({ existing }: Survey): LiveObject | undefined =>
    resources.filter(isKnativeService).map((service) => existing.get(identityOf(service)))[0];
  const planFor = (image: string, found: Survey): Plan => {
    const traffic = trafficForDeploy(serviceIn(found), request.traffic);
    const wanted = renderManifests({ ...input, image, traffic }).resources.filter(isManaged);
    const planned = planChanges(config.name, withScopesOf(found.owned, wanted), found);
    // An earlier revision that keeps some of the traffic cannot start without its account.
    const keepsGrants = !isGranting || (request.traffic ?? 100) < 100;
    return { ...planned, stale: planned.stale.filter((object) => !keepsGrants || !isGrant(object)) };
  };

  const shared = sharedPrerequisites(config).map(
    (resource): Resource => ({ ...resource, metadata: { ...resource.metadata, namespace } }),
  );
  const looking = look();
  looking.catch((): void => {});
  const absent = await checkNeeds(cluster, { namespace, resources, shared, createMissing });
  const first = await looking;
  planFor(UNBUILT_IMAGE, first);
  reportSurvey(first, resources, serviceIn(first), request);

  // A build and a push take long enough for the cluster to change.
  const plan = async (image: string): Promise<Plan> => planFor(image, knownImage ? first : await look());
  return {
    preview: async (image: string): Promise<Change[]> => preview(cluster, await plan(image), absent),
    apply: async (image: string): Promise<{ url: string }> => {
      const changes = await plan(image);
      await applyResources(cluster, absent, request);
      const ready = await carryOut(cluster, changes, request);
      if (!changes.stale.some((object) => isBinding(object) || isGrant(object))) return ready;
      // The workload names the places of removed grants until they are gone.
      // While it lived, a removed binding injected itself again, and its going makes one more revision.
      const { steps } = planFor(image, await look());
      return carryOut(
        cluster,
        { grants: [], steps: steps.slice(0, 1), displaced: [], stale: [] },
        request,
      ).then(() => ready);
    },
  };
}

function reportSurvey(
  { unlisted }: Survey,
  resources: Resource[],
  service: LiveObject | undefined,
  { traffic, reporter }: DeployRequest,
): void {
  for (const { apiVersion, kind } of unlisted) {
    const isUsed = resources.some((resource) => resource.apiVersion === apiVersion && resource.kind === kind);
    const message = `Your role may not list ${kind} objects, so any that left func.yaml stay on the cluster.`;
    if (isUsed) reporter.warn(message);
    else reporter.detail(message);
  }
  if (traffic === undefined && isPinned(service))
    reporter.warn("Traffic was split or rolled back. This deploy sends all of it to the latest revision.");
  if (traffic !== undefined && !service)
    reporter.warn("No earlier revision is serving, so the first one gets all traffic.");
}
