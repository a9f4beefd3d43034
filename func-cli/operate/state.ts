import { conditionOf, type LiveObject } from "../cluster/objects.ts";
import { type Readiness, readinessOf, reportsReadiness, serviceReadiness } from "../cluster/readiness.ts";
import { deployerOfLive } from "./deployed.ts";
import { containerStatusesOf } from "./pods.ts";

/** How an object is doing. `present` is for kinds that report nothing. */
export interface State {
  state: Readiness["state"] | "present" | "deleting";
  reason?: string;
  message?: string;
}

interface DeploymentStatus {
  replicas?: number;
  availableReplicas?: number;
  updatedReplicas?: number;
}

export function stateOf(object: LiveObject): State {
  if (object.metadata.deletionTimestamp) return { state: "deleting" };
  return reportsReadiness(object.apiVersion) ? plain(readinessOf(object)) : { state: "present" };
}

/** `revisions` and `pods` know the cause where the workload knows only that something failed. */
export function workloadState(workload: LiveObject, revisions: LiveObject[], pods: LiveObject[]): State {
  const own =
    deployerOfLive(workload) === "raw"
      ? deploymentState(workload)
      : plain(serviceReadiness(workload, (name) => revisions.find(({ metadata }) => metadata.name === name)));
  if (own.state === "ready" || (own.state === "failed" && revisions.length > 0)) return own;
  return pods.map(podTrouble).find(Boolean) ?? own;
}

export function stateText({ state, reason, message }: State): string {
  return [state, reason, message].filter(Boolean).join(": ");
}

function plain({ state, reason, message }: Readiness): State {
  return { state, reason, message: message?.trim() };
}

function deploymentState(deployment: LiveObject): State {
  const { replicas = 1 } = deployment.spec as { replicas?: number };
  const {
    replicas: all = 0,
    availableReplicas = 0,
    updatedReplicas = 0,
  } = (deployment.status ?? {}) as DeploymentStatus;
  if ((deployment.status?.observedGeneration ?? 0) < (deployment.metadata.generation ?? 0))
    return { state: "pending", message: "its controller has not reported on it yet" };
  const [refused, progress] = ["ReplicaFailure", "Progressing"].map((type) => conditionOf(deployment, type));
  const failure = refused?.status === "True" ? refused : progress?.status === "False" ? progress : undefined;
  if (failure) return { state: "failed", reason: failure.reason, message: failure.message };
  // While old pods remain, it is they that are counted as available.
  const ready = Math.max(0, availableReplicas - Math.max(0, all - updatedReplicas));
  if (ready >= replicas) return { state: "ready" };
  return { state: "pending", message: `${ready} of ${replicas} current pods are ready` };
}

function podTrouble(pod: LiveObject): State | undefined {
  const placement = conditionOf(pod, "PodScheduled");
  const waits = containerStatusesOf(pod).map(({ state }) => state?.waiting);
  const cause = [placement?.status === "False" ? placement : undefined, ...waits].find(
    (cause) => cause?.reason && !/^(ContainerCreating|PodInitializing)$/.test(cause.reason),
  );
  return cause && { state: "failed", reason: cause.reason, message: cause.message };
}
