import type { Path } from "../project/problems.ts";
import { isMapping } from "../project/schema/values.ts";
import { CONTAINER_NAME } from "./pod.ts";

export const PROBE_HANDLERS = ["httpGet", "tcpSocket", "exec", "grpc"];

/** The lists that a patch adds to, and the key that says which entry it means. Others are replaced. */
const LIST_KEYS = new Map<unknown, string | undefined>([
  ["containers", "name"],
  ["env", "name"],
  ["envFrom", undefined],
  ["imagePullSecrets", "name"],
  ["volumeMounts", "mountPath"],
  ["volumes", "name"],
]);

/** Mappings merge, and null removes a key. Neither argument is changed. */
export function mergePatch(base: unknown, patch: unknown, key?: string): unknown {
  if (Array.isArray(patch))
    return mergeList(Array.isArray(base) && LIST_KEYS.has(key) ? base : [], patch, key);
  if (!isMapping(patch)) return patch;
  const merged = new Map(Object.entries(isMapping(base) ? base : {}));
  // A probe has one handler, so a new one takes the place of ours.
  if (key?.endsWith("Probe") && !patch.httpGet && PROBE_HANDLERS.some((handler) => patch[handler])) {
    merged.delete("httpGet");
  }
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) merged.delete(name);
    else merged.set(name, mergePatch(merged.get(name), value, name));
  }
  return Object.fromEntries(merged);
}

/** The path in the patch that gave `merged` its value at `path`. */
export function pathInPatch(merged: unknown, patch: unknown, path: Path, key?: PropertyKey): Path {
  const [step, ...rest] = path;
  if (step === undefined) return [];
  const value = Object(merged)[step];
  let own = step;
  if (Array.isArray(patch) && Array.isArray(merged) && LIST_KEYS.has(key)) {
    own = LIST_KEYS.get(key)
      ? patch.findLastIndex((entry) => identityOf(entry, key) === identityOf(value, key))
      : Number(step) - (merged.length - patch.length);
    if (own < 0) return [];
  }
  return [own, ...pathInPatch(value, Object(patch)[own], rest, step)];
}

function mergeList(base: unknown[], patch: unknown[], key: string | undefined): unknown[] {
  const merged = [...base];
  for (const entry of patch) {
    const identity = identityOf(entry, key);
    const index = identity === undefined ? -1 : base.findIndex((old) => identityOf(old, key) === identity);
    if (index < 0) merged.push(mergePatch(undefined, entry));
    // A variable or a volume has one source, so half of the old one must not stay.
    else merged[index] = mergePatch(key === "env" || key === "volumes" ? undefined : merged[index], entry);
  }
  return merged;
}

function identityOf(entry: unknown, list: unknown): unknown {
  const key = LIST_KEYS.get(list);
  if (!key || !isMapping(entry)) return undefined;
  return entry[key] ?? (list === "containers" ? CONTAINER_NAME : undefined);
}
