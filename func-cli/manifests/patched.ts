import type { Environment } from "../project/envs.ts";
import type { Owner } from "./metadata.ts";
import { mergePatch } from "./patch.ts";
import { CONTAINER_NAME, PORT } from "./pod.ts";
import { deployment } from "./raw.ts";
import type { Resource } from "./resource.ts";
import { knativeService } from "./service.ts";
import { deployerOf } from "./workload.ts";

/** The fields of a Knative template that no pod has. */
export const REVISION_FIELDS = [
  "containerConcurrency",
  "timeoutSeconds",
  "responseStartTimeoutSeconds",
  "idleTimeoutSeconds",
];

/** The Knative Service or the Deployment, before and after `deploy.patch`. */
export function renderWorkload(
  owner: Owner,
  image: string,
  local: Environment,
): { plain: Resource; patched: Resource } {
  const isRaw = deployerOf(owner.config) === "raw";
  const json = JSON.stringify((isRaw ? deployment : knativeService)(owner, image, local));
  const patched = mergePatch(JSON.parse(json), owner.config.deploy.patch ?? {}) as Resource;
  const pod = podOf(patched);
  if (isRaw) for (const field of REVISION_FIELDS) delete pod[field];
  else if (Array.isArray(pod.containers) && pod.containers.length > 1) markAsServing(pod.containers);
  return { plain: JSON.parse(json), patched };
}

/** The pod's spec in a workload or a patch; empty if there is none. */
export function podOf(workload: unknown): Record<string, unknown> {
  return Object(Object(workload).spec?.template?.spec);
}

/** Among several containers, Knative sends calls to the one that has a port. */
function markAsServing(containers: Record<string, unknown>[]): void {
  const ours = Object(containers[0]);
  ours.name = CONTAINER_NAME;
  if (!containers.some((container) => container?.ports)) ours.ports = [{ containerPort: PORT }];
}
