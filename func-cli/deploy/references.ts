import { isMap } from "../../runtime/is-map.ts";
import type { Resource } from "../manifests/resource.ts";

/** An object of Kubernetes' core group that must exist before the function can run. */
export interface Reference {
  kind: string;
  name: string;
  keys: string[];
}

/** The fields that name such an object, wherever in a spec they stand. */
const KIND_BY_FIELD = new Map([
  ["secretKeyRef", "Secret"],
  ["secretRef", "Secret"],
  ["secret", "Secret"],
  ["imagePullSecrets", "Secret"],
  ["configMapKeyRef", "ConfigMap"],
  ["configMapRef", "ConfigMap"],
  ["configMap", "ConfigMap"],
  ["persistentVolumeClaim", "PersistentVolumeClaim"],
]);

/** Each object that `resources` need and do not bring, once, with all the keys that are read from it. */
export function referencesOf(resources: Resource[]): Reference[] {
  const merged = new Map<string, Reference>();
  for (const { kind, name, keys } of resources.flatMap(({ spec }) => referencesIn("spec", spec))) {
    const earlier = merged.get(`${kind}/${name}`)?.keys ?? [];
    merged.set(`${kind}/${name}`, { kind, name, keys: [...new Set([...earlier, ...keys])] });
  }
  for (const { kind, metadata } of resources) merged.delete(`${kind}/${metadata.name}`);
  return [...merged.values()];
}

function referencesIn(field: string, value: unknown): Reference[] {
  if (Array.isArray(value)) return value.flatMap((item) => referencesIn(field, item));
  if (field === "serviceAccountName" && typeof value === "string")
    return [{ kind: "ServiceAccount", name: value, keys: [] }];
  if (!isMap(value)) return [];
  const isBoundSecret = field === "service" && value.apiVersion === "v1" && value.kind === "Secret";
  const kind = isBoundSecret ? "Secret" : KIND_BY_FIELD.get(field);
  const name = value.secretName ?? value.claimName ?? value.name;
  if (!kind || typeof name !== "string")
    return Object.entries(value).flatMap(([key, child]) => referencesIn(key, child));
  if (value.optional) return [];
  const readers: { key?: unknown }[] = Array.isArray(value.items) ? value.items : [value];
  return [{ kind, name, keys: readers.map(({ key }) => key).filter((key) => typeof key === "string") }];
}
