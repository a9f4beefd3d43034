import { isMap } from "../../runtime/is-map.ts";
import { FIELD_MANAGER } from "../cluster/client.ts";
import { isKnativeService, type LiveObject, type ManagedFields, valueAt } from "../cluster/objects.ts";
import { NAME_LABEL } from "../cluster/owned.ts";
import type { Resource } from "../manifests/resource.ts";

type Tree = Record<string, unknown>;

/** A Go client is named after its binary. */
const UPSTREAM_MANAGER = /^(kn-)?(func|faas)([-_.].*)?$/;
const FUNCTION_LABELS = [NAME_LABEL, "boson.dev/function", "bosonFunction"];
const REVISION_NAME = ["spec", "template", "metadata", "name"];
const VOLUMES = ["spec", "template", "spec", "volumes"];

/**
 * An apply removes only fields that funqy alone owns. This gives the managedFields in which it also
 * owns all that the upstream `func` wrote, and the obstacles. Undefined if there is nothing to take over.
 */
export function ownershipAfterTakeover(resource: Resource, live: LiveObject): ManagedFields[] | undefined {
  const entries = live.metadata.managedFields ?? [];
  const obstacles = isKnativeService(resource) ? obstaclesIn(resource, live) : [];
  if (obstacles.length === 0 && !entries.some(isUpstream)) return undefined;

  const taken = entries.filter((entry) => isUpstream(entry) || isOurs(entry));
  const claims = obstacles.map((path) => path.reduceRight<Tree>((inner, key) => ({ [key]: inner }), {}));
  const fieldsV1 = [...claims, ...taken.map((entry) => entry.fieldsV1 as Tree)].reduce(union, {});
  const others = entries
    .filter((entry) => !taken.includes(entry))
    .map((entry) => ({ ...entry, fieldsV1: obstacles.reduce(without, (entry.fieldsV1 ?? {}) as Tree) }));
  const { apiVersion } = resource;
  return [
    { manager: FIELD_MANAGER, operation: "Apply", apiVersion, fieldsType: "FieldsV1", fieldsV1 },
    ...others,
  ];
}

/** The merge patch that has the effect of the takeover and the apply together, for a dry run. */
export function takeoverAsPatch(resource: Resource, ownership: ManagedFields[]): object {
  return withRemovals({ ...resource }, (ownership.find(isOurs)?.fieldsV1 ?? {}) as Tree);
}

/** Fields that would have the next revision refused: a name that was set by hand, and volumes that lose their mounts. */
function obstaclesIn(resource: Resource, live: LiveObject): string[][] {
  const steps = (path: string[]): string[] => path.map((key) => `f:${key}`);
  const volumesOf = (object: Resource): string[] =>
    ((valueAt(object, ...VOLUMES) ?? []) as { name: string }[]).map(({ name }) => name);
  const hasStaleName = valueAt(live, ...REVISION_NAME) && !valueAt(resource, ...REVISION_NAME);
  const ours = live.metadata.managedFields?.filter(isOurs) ?? [];
  const others = live.metadata.managedFields?.filter((entry) => !isOurs(entry)) ?? [];
  const owns = (entries: ManagedFields[], path: string[]): boolean =>
    entries.some(({ fieldsV1 }) => valueAt(fieldsV1, ...path));
  const unmounted = volumesOf(live)
    .filter((name) => !volumesOf(resource).includes(name))
    .map((name) => [...steps(VOLUMES), `k:${JSON.stringify({ name })}`])
    .filter((path) => !owns(ours, path) || owns(others, path));
  return [...(hasStaleName ? [steps(REVISION_NAME)] : []), ...unmounted];
}

function isOurs({ manager, operation }: ManagedFields): boolean {
  return manager === FIELD_MANAGER && operation === "Apply";
}

function isUpstream({ manager, operation, subresource, fieldsV1 }: ManagedFields): boolean {
  if (operation !== "Update" || subresource) return false;
  const ownsLabel = (label: string): unknown => valueAt(fieldsV1, "f:metadata", "f:labels", `f:${label}`);
  return UPSTREAM_MANAGER.test(manager) || FUNCTION_LABELS.some(ownsLabel);
}

function union(a: Tree, b: Tree = {}): Tree {
  const shared = Object.keys(b).filter((key) => isMap(a[key]));
  return {
    ...a,
    ...b,
    ...Object.fromEntries(shared.map((key) => [key, union(a[key] as Tree, b[key] as Tree)])),
  };
}

function without(tree: Tree, [key = "", ...rest]: string[]): Tree {
  const { [key]: child, ...others } = tree;
  const kept = isMap(child) && rest.length > 0 ? without(child, rest) : {};
  return Object.keys(kept).length > 0 ? { ...others, [key]: kept } : others;
}

function withRemovals(wanted: Tree, owned: Tree): Tree {
  const patch = { ...wanted };
  for (const [step, inner] of Object.entries(owned)) {
    if (!step.startsWith("f:")) continue;
    const key = step.slice(2);
    // Others may have entries of their own in these.
    const value = wanted[key] ?? (key === "labels" || key === "annotations" ? {} : undefined);
    if (value === undefined) patch[key] = null;
    else if (isMap(value)) patch[key] = withRemovals(value, inner as Tree);
  }
  return patch;
}
