import { isDeepStrictEqual } from "node:util";
import type { Resource } from "../manifests/resource.ts";
import { conditionOf, type LiveObject, valueAt } from "./objects.ts";
import type { Readiness } from "./readiness.ts";

/** Ready once every pod is of the current template and available, as for `kubectl rollout status`. */
export function deploymentReadiness(source: LiveObject): Readiness {
  if (!isObserved(source))
    return { state: "pending", source, message: "its controller has not reported on it yet" };
  const count = (key: string): number => Number(valueAt(source.status, key) ?? 0);
  const wanted = Number(valueAt(source.spec, "replicas") ?? 1);
  const updated = count("updatedReplicas");
  if (updated >= wanted && count("replicas") <= updated && count("availableReplicas") >= updated)
    return { state: "ready", source };
  const failure = source.status?.conditions?.find(
    ({ type, status }) =>
      (type === "ReplicaFailure" && status === "True") || (type === "Progressing" && status === "False"),
  );
  if (failure) return { state: "failed", source, reason: failure.reason, message: failure.message };
  return {
    state: "pending",
    source,
    message: `${updated} of ${wanted} pods are new, and not all are available`,
  };
}

/** The last deploy's pods may still be failing, which says nothing about this one. */
export function isCurrentPod(deployment: LiveObject, pod: LiveObject): boolean {
  if (!isObserved(deployment)) return false;
  // The condition names the newest ReplicaSet, which saves the right to list those.
  const replicaSet = /replica ?set "([^"]+)"/i.exec(
    conditionOf(deployment, "Progressing")?.message ?? "",
  )?.[1];
  if (replicaSet) return pod.metadata.name.startsWith(`${replicaSet}-`.slice(0, 58));
  const [wanted, actual] = [valueAt(deployment.spec, "template", "spec"), pod.spec];
  return ["image", "env", "envFrom"].every((key) =>
    isDeepStrictEqual(valueAt(wanted, "containers", "0", key), valueAt(actual, "containers", "0", key)),
  );
}

/** The first host of an Ingress or Route among `resources`, else the address inside the cluster. */
export function deploymentUrl({ metadata }: Resource, resources: Resource[]): string {
  for (const { kind, spec } of resources) {
    const host = kind === "Route" ? valueAt(spec, "host") : valueAt(spec, "rules", "0", "host");
    if (!host) continue;
    const tls = valueAt(spec, "tls");
    const isSecure = Array.isArray(tls) ? tls.some((entry) => entry.hosts?.includes(host)) : Boolean(tls);
    return `${isSecure ? "https" : "http"}://${host}`;
  }
  return `http://${metadata.name}.${metadata.namespace}.svc`;
}

function isObserved({ metadata, status }: LiveObject): boolean {
  return (status?.observedGeneration ?? 0) >= (metadata.generation ?? 0);
}
