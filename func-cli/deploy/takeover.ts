import { FIELD_MANAGER } from "../cluster/client.ts";
import { isMap, type LiveObject, type ManagedFields, valueAt } from "../cluster/objects.ts";
import { NAME_LABEL } from "../cluster/owned.ts";
import type { Resource } from "../manifests/resource.ts";

type Tree = Record<string, unknown>;

/** A Go client is named after its binary. */
const UPSTREAM_MANAGER = /^(kn-)?(func|faas)([-_.].*)?$/;
const FUNCTION_LABELS = [NAME_LABEL, "boson.dev/function", "bosonFunction"];
const REVISION_NAME = ["spec", "template", "metadata", "name"];

/**
 * An apply removes only fields that funqy alone owns. This gives the managedFields in which it also
 * owns all that the upstream `func` wrote, and a revision name that anyone set, which would block the
 * next revision. Undefined if there is nothing to take over.
 */
export function ownershipAfterTakeover(resource: Resource, live: LiveObject): ManagedFields[] | undefined {
  const entries = live.metadata.managedFields ?? [];
  const hasStaleName = valueAt(live, ...REVISION_NAME) && !valueAt(resource, ...REVISION_NAME);
  if (!hasStaleName && !entries.some(isUpstream)) return undefined;

  const namePath = REVISION_NAME.map((key) => `f:${key}`);
  const nameField = namePath.reduceRight<Tree>((inner, key) => ({ [key]: inner }), {});
  const taken = entries.filter((entry) => isUpstream(entry) || isOurs(entry));
  const fieldsV1 = taken.map((entry) => entry.fieldsV1 as Tree).reduce(union, hasStaleName ? nameField : {});
  const others = entries
    .filter((entry) => !taken.includes(entry))
    .map((entry) =>
      hasStaleName ? { ...entry, fieldsV1: without(entry.fieldsV1 as Tree, namePath) } : entry,
    );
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
    const value = wanted[key];
    if (value === undefined) patch[key] = null;
    else if (isMap(value)) patch[key] = withRemovals(value, inner as Tree);
  }
  return patch;
}
