import { isMap } from "../../runtime/is-map.ts";
import { valueAt } from "../cluster/objects.ts";
import type { Resource } from "../manifests/resource.ts";

/** One changed value. `from` is absent if it is new, and `to` if it is removed. */
export interface FieldChange {
  path: string;
  from?: unknown;
  to?: unknown;
}

/** A variable may hold a secret, and kubectl's record of an object repeats its variables. */
const HIDDEN = /\.env\[[^\]]*\]\.value$|last-applied-configuration/;
const NAMED_LISTS = /\.(env|volumes|volumeMounts)$/;
const BOOKKEEPING = /^metadata\.annotations\..*\.knative\.dev\/(creator|lastModifier)$/;

/** How the labels, annotations and spec differ, with no variable's value. */
export function differenceOf(before: Resource, after: Resource): FieldChange[] {
  const [old, next] = [leavesOfResource(before), leavesOfResource(after)];
  return [...new Set([...next.keys(), ...old.keys()])]
    .filter((path) => old.get(path) !== next.get(path) && !BOOKKEEPING.test(path))
    .map((path) => {
      const shown = (value: unknown): unknown => (HIDDEN.test(path) ? "[hidden]" : value);
      return {
        path,
        ...(old.has(path) && { from: shown(old.get(path)) }),
        ...(next.has(path) && { to: shown(next.get(path)) }),
      };
    });
}

function leavesOfResource({ metadata: { labels, annotations }, spec }: Resource): Map<string, unknown> {
  return new Map([...leavesOf("metadata", { labels, annotations }), ...leavesOf("spec", spec)]);
}

function leavesOf(path: string, value: unknown): [string, unknown][] {
  if (isMap(value)) return Object.entries(value).flatMap(([key, child]) => leavesOf(`${path}.${key}`, child));
  if (!Array.isArray(value)) return value === undefined || value === null ? [] : [[path, value]];
  // By name, so that adding an item does not seem to change those after it.
  const names = value.map((item) => valueAt(item, "name"));
  const isKeyed = NAMED_LISTS.test(path) && names.every(Boolean) && new Set(names).size === names.length;
  if (!isKeyed) return value.flatMap((item, index) => leavesOf(`${path}[${index}]`, item));
  return value.flatMap(({ name, ...rest }) => {
    const leaves = leavesOf(`${path}[${name}]`, rest);
    return leaves.length > 0 ? leaves : leavesOf(`${path}[${name}]`, { name });
  });
}
