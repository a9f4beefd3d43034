import { isKnativeService, type LiveObject, type ManagedFields, titleOf } from "../cluster/objects.ts";
import { isOwnedBy, NAME_LABEL } from "../cluster/owned.ts";
import { CliError } from "../errors.ts";
import { isGrant } from "../manifests/grants.ts";
import type { Resource } from "../manifests/resource.ts";
import { carryOver } from "./carry-over.ts";
import { needsReplacing } from "./immutable.ts";
import { identityOf, type Survey } from "./survey.ts";
import { ownershipAfterTakeover } from "./takeover.ts";

/** One resource to apply, and what must happen to the live object first. */
export interface Step {
  resource: Resource;
  live?: LiveObject;
  /** The live object is deleted. */
  replaces?: boolean;
  /** The live object gets these managedFields. */
  ownership?: ManagedFields[];
}

export interface Plan {
  /** The account, roles and bindings, which the workload needs to start. */
  grants: Step[];
  /** The workload first. */
  steps: Step[];
  /** The other deployer's Service. Both kinds need the same name, so it goes once the new workload runs. */
  displaced: LiveObject[];
  /** What left func.yaml. It goes once all else is ready. */
  stale: LiveObject[];
}

/** What makes the cluster hold `resources` and no more of the function `name`. Throws if that cannot be done. */
export function planChanges(name: string, resources: Resource[], found: Survey): Plan {
  const wanted = new Set(resources.map(identityOf));
  const unwanted = found.owned.filter((object) => !wanted.has(identityOf(object)));
  const pairs = resources.map((resource): Step => {
    const live = found.existing.get(identityOf(resource));
    if (!live) return { resource };
    if (isOwnedBy(live, name)) return { resource, live, replaces: needsReplacing(resource, live) };
    if (isKnativePlaceholder(live, name, found)) return { resource, live, replaces: true };
    throw notOurs(live, name);
  });

  const leaving = [...unwanted, ...pairs.flatMap(({ live, replaces }) => (live && replaces ? [live] : []))];
  const leavingIds = new Set(leaving.map(identityOf));
  const bindings = found.bindings.filter(
    (binding) => !leavingIds.has(identityOf(binding)) && !binding.metadata.deletionTimestamp,
  );
  const steps = pairs.map((step): Step => {
    const { resource, live, replaces } = step;
    if (!live || replaces || isGrant(resource)) return step;
    const ownership = ownershipAfterTakeover(resource, live);
    return { resource: carryOver(resource, live, bindings), live, ownership };
  });
  return {
    grants: steps.filter(({ resource }) => isGrant(resource)),
    steps: steps.filter(({ resource }) => !isGrant(resource)),
    displaced: unwanted.filter(({ kind }) => kind === "Service"),
    stale: unwanted.filter(({ kind }) => kind !== "Service"),
  };
}

/** The core Service that Knative keeps under the function's name. */
function isKnativePlaceholder(
  { apiVersion, metadata }: LiveObject,
  name: string,
  { owned }: Survey,
): boolean {
  const isRouted = metadata.ownerReferences?.some(
    (owner) => owner.apiVersion.startsWith("serving.knative.dev/") && owner.name === name,
  );
  const isOurs = metadata.labels?.[NAME_LABEL] === name || owned.some(isKnativeService);
  return apiVersion === "v1" && isRouted === true && isOurs;
}

function notOurs(live: LiveObject, name: string): CliError {
  const other = live.metadata.labels?.[NAME_LABEL];
  const maker =
    other && other !== name ? `belongs to the function ${other}` : "was not created by this function";
  return new CliError(
    `${titleOf(live)} (${live.apiVersion}) already exists in ${live.metadata.namespace ?? "the cluster"}, and ${maker}.`,
    {
      hint:
        "Choose another name or namespace, or delete it. To hand it over, give it the labels " +
        `app.kubernetes.io/managed-by=funqy and ${NAME_LABEL}=${name}.`,
    },
  );
}
