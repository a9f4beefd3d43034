import type { Cluster } from "./connect.ts";
import { hasStatus } from "./failures.ts";
import { type Collection, type LiveObject, SERVING } from "./objects.ts";

export const NAME_LABEL = "function.knative.dev/name";
const MANAGED_BY = "app.kubernetes.io/managed-by";

/** A kind with its versions, the preferred one first. */
type Versions = [kind: string, ...apiVersions: string[]];

export const BINDING_KINDS: Versions[] = [
  ["SinkBinding", "sources.knative.dev/v1"],
  ["ServiceBinding", "servicebinding.io/v1", "servicebinding.io/v1beta1", "servicebinding.io/v1alpha3"],
  ["ServiceBinding", "binding.operators.coreos.com/v1alpha1"],
];

/** Every kind that a function may own. */
const KINDS: Versions[] = [
  ["Service", SERVING],
  ["Deployment", "apps/v1"],
  ["Service", "v1"],
  ["Ingress", "networking.k8s.io/v1"],
  ["Route", "route.openshift.io/v1"],
  ["DomainMapping", "serving.knative.dev/v1beta1"],
  ["Trigger", "eventing.knative.dev/v1"],
  ["Subscription", "messaging.knative.dev/v1"],
  ["KafkaSource", "sources.knative.dev/v1", "sources.knative.dev/v1beta1"],
  ["PingSource", "sources.knative.dev/v1"],
  ...BINDING_KINDS,
];

/**
 * Every object that the function `name` created, whether with funqy or with the upstream `func`, its
 * workload first. A kind that the user's role may not list is passed to `onForbidden` and left out.
 */
export async function findOwned(
  cluster: Cluster,
  namespace: string,
  name: string,
  onForbidden?: (collection: Collection) => void,
): Promise<LiveObject[]> {
  const found = await Promise.all(
    KINDS.map(async (versions) => {
      const served = await servedVersion(cluster, versions);
      if (!served) return [];
      const { apiVersion, kind } = served;
      // Upstream puts no labels on its Triggers.
      const labelSelector = kind === "Trigger" ? undefined : `${NAME_LABEL}=${name}`;
      try {
        return (await cluster.client.list({ apiVersion, kind, namespace, labelSelector })).items;
      } catch (error) {
        if (!hasStatus(error, 403)) throw error;
        onForbidden?.({ apiVersion, kind, namespace });
        return [];
      }
    }),
  );
  return found.flat().filter((object) => isOwnedBy(object, name));
}

export async function servedVersion(
  cluster: Cluster,
  [kind, ...apiVersions]: Versions,
): Promise<Collection | undefined> {
  const served = await Promise.all(apiVersions.map((apiVersion) => cluster.serves({ apiVersion, kind })));
  const apiVersion = apiVersions[served.indexOf(true)];
  return apiVersion ? { apiVersion, kind } : undefined;
}

export function isOwnedBy(object: LiveObject, name: string): boolean {
  const { labels = {} } = object.metadata;
  const isOurs = labels[MANAGED_BY] === "funqy" && labels[NAME_LABEL] === name;
  return (isOurs && !isControlled(object)) || isFromUpstream(object, name);
}

/** Whether the upstream `func` made this object for the function, and funqy has not yet applied it. */
function isFromUpstream(object: LiveObject, name: string): boolean {
  const { labels = {} } = object.metadata;
  if (labels[MANAGED_BY]) return false;
  if (object.kind === "Trigger") return isUpstreamTrigger(object, name);
  const isFunction =
    labels[NAME_LABEL] === name || "boson.dev/function" in labels || "bosonFunction" in labels;
  const isWorkload = object.kind === "Service" || object.kind === "Deployment";
  return isWorkload && isFunction && object.metadata.name === name && !isControlled(object);
}

function isUpstreamTrigger({ metadata }: LiveObject, name: string): boolean {
  const suffix = metadata.name.startsWith(`${name}-`) ? metadata.name.slice(name.length + 1) : "";
  if (/^function-trigger-\d+$/.test(suffix))
    return metadata.ownerReferences?.some((owner) => owner.name === name) ?? false;
  const isRaw = metadata.annotations?.["func.knative.dev/managed-by"] === "func-raw-deployer";
  return isRaw && /^trigger-[0-9a-f]{8}$/.test(suffix);
}

/** Controllers copy labels to what they make, so labels alone do not show who created an object. */
function isControlled({ metadata }: LiveObject): boolean {
  return metadata.ownerReferences?.some((owner) => owner.controller) ?? false;
}
