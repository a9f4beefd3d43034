import { type Condition, conditionOf, groupOf, type LiveObject } from "./objects.ts";
import { STUCK_POD } from "./pods.ts";

export interface Readiness {
  state: "ready" | "pending" | "failed";
  /** The object whose condition this is: for a Service, often its Revision. */
  source: LiveObject;
  reason?: string;
  message?: string;
}

/** Whether objects of this API version have a Ready condition to wait for. */
export function reportsReadiness(apiVersion: string): boolean {
  return /(^|\.)(knative\.dev|servicebinding\.io|binding\.operators\.coreos\.com)$/.test(groupOf(apiVersion));
}

export function readinessOf(object: LiveObject): Readiness {
  const ready = conditionOf(object, "Ready");
  if (!ready || !isCurrent(object, ready)) {
    return { state: "pending", source: object, message: "its controller has not reported on it yet" };
  }
  if (ready.status === "True") return { state: "ready", source: object };
  // Some controllers leave Ready bare and explain in another condition.
  const unmet =
    object.status?.conditions?.filter((other) => other.status !== "True" && other.type !== "Active") ?? [];
  const { reason, message } = [ready, ...unmet].find((condition) => condition.message) ?? ready;
  return { state: ready.status === "False" ? "failed" : "pending", source: object, reason, message };
}

/** A Service only says that its Revision failed or is awaited; the Revision says why. */
export function serviceReadiness(
  service: LiveObject,
  findRevision: (name: string) => LiveObject | undefined,
): Readiness {
  const own = readinessOf(service);
  if (own.state === "ready" && !service.status?.url)
    return { ...own, state: "pending", message: "it has no URL yet" };
  if (own.state === "ready" || !isCurrent(service)) return own;

  const configuration = conditionOf(service, "ConfigurationsReady");
  // Until the Configuration catches up, the revision and the route described are the last deploy's.
  if (configuration?.reason === "OutOfDate") return { ...own, state: "pending" };
  const routeLags = configuration?.status === "Unknown" && own.reason === "RevisionMissing";
  const state = routeLags ? "pending" : own.state;

  const revision = findRevision(service.status?.latestCreatedRevisionName ?? "");
  const cause = revision && readinessOf(revision);
  if (cause?.state === "failed") return cause;
  if (cause?.state !== "pending" || !cause.reason || state === "failed") return { ...own, state };
  return STUCK_POD.test(cause.reason) ? { ...cause, state: "failed" } : cause;
}

/** The revision that the Service's current generation made, once that is known. */
export function currentRevision(service: LiveObject): string | undefined {
  const lags = !isCurrent(service) || conditionOf(service, "ConfigurationsReady")?.reason === "OutOfDate";
  return lags ? undefined : service.status?.latestCreatedRevisionName;
}

/** Conditions that describe an earlier generation say nothing about this one. */
function isCurrent(object: LiveObject, ready?: Condition): boolean {
  const observed = object.status?.observedGeneration ?? ready?.observedGeneration;
  // The Service Binding Operator records no generation; Knative always does.
  if (observed === undefined) return !groupOf(object.apiVersion).endsWith("knative.dev");
  return observed >= (object.metadata.generation ?? 0);
}
