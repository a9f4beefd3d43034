import { createHash } from "node:crypto";
import { ownerReference } from "../objects.ts";
import { failed, isNew } from "./conditions.ts";
import { ensurePod, missingReference, podRefusal } from "./pods.ts";

const holds = (type, reason, message) => ({ type, status: "True", reason, message });

function ensureReplicaSet(deployment, world) {
  const { name, namespace } = deployment.metadata;
  const { template, selector } = deployment.spec;
  const hash = createHash("sha256").update(JSON.stringify(template, sortedKeys)).digest("hex").slice(0, 10);
  const labels = { ...template.metadata?.labels, "pod-template-hash": hash };
  return (
    world.find("apps/v1", "ReplicaSet", namespace, `${name}-${hash}`) ??
    world.create({
      apiVersion: "apps/v1",
      kind: "ReplicaSet",
      metadata: { name: `${name}-${hash}`, namespace, labels, ownerReferences: [ownerReference(deployment)] },
      spec: { selector, template: { ...template, metadata: { ...template.metadata, labels } } },
    })
  );
}

const sortedKeys = (_key, value) =>
  value?.constructor === Object
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

/** How the ReplicaSet's Pods fare; undefined while they start. `runRevision` sees it in a Revision's shape. */
function outcomeOf(replicaSet, world) {
  const memory = world.memory(replicaSet);
  if (memory.started) return memory.outcome;
  const revision = { ...replicaSet, spec: replicaSet.spec.template.spec };
  const obstacle = podRefusal(revision, world) ?? missingReference(revision, world);
  if (obstacle) return obstacle;
  memory.started = true;
  world.runRevision(revision, (outcome) => {
    memory.outcome = outcome;
  });
  return undefined;
}

/** A rolling update: the old Pods serve until the new ones are ready. */
function rollOut(deployment, replicaSet, outcome, world) {
  const { namespace, uid } = deployment.metadata;
  const { metadata, spec } = replicaSet.spec.template;
  const count = outcome && outcome.reason !== "FailedCreate" ? deployment.spec.replicas : 0;
  const names = Array.from(
    { length: count },
    (_, index) => `${replicaSet.metadata.name}-${String(index).padStart(5, "x")}`,
  );
  for (const name of names) ensurePod(replicaSet, { ...metadata, name }, spec, outcome, world);
  const owns = (owner) => (object) => object.metadata.ownerReferences?.[0].uid === owner;
  const pods = () =>
    world
      .list("apps/v1", "ReplicaSet", namespace)
      .filter(owns(uid))
      .flatMap((owner) => world.list("v1", "Pod", namespace).filter(owns(owner.metadata.uid)));
  if (outcome && !outcome.reason)
    for (const pod of pods()) if (!names.includes(pod.metadata.name)) world.remove(pod);
  const all = pods();
  const ready = all.filter((pod) =>
    pod.status?.conditions.some(({ type, status }) => type === "Ready" && status === "True"),
  ).length;
  // Counts of zero are left out, as on a real server.
  return {
    replicas: all.length || undefined,
    updatedReplicas: count || undefined,
    readyReplicas: ready || undefined,
    availableReplicas: ready || undefined,
    unavailableReplicas: Math.max(all.length, deployment.spec.replicas) - ready || undefined,
  };
}

export function reconcileDeployment(deployment, world) {
  const { replicas, progressDeadlineSeconds } = deployment.spec;
  const replicaSet = ensureReplicaSet(deployment, world);
  const outcome = outcomeOf(replicaSet, world);
  const counts = rollOut(
    deployment,
    replicaSet,
    isNew(deployment) && !world.memory(replicaSet).outcome ? undefined : outcome,
    world,
  );
  const memory = world.memory(replicaSet);
  const done = outcome && !outcome.reason;
  if (outcome?.reason)
    memory.deadline ??= world.after(progressDeadlineSeconds * 1000, () => {
      memory.overdue = true;
    });
  const subject = `ReplicaSet "${replicaSet.metadata.name}"`;
  let progress: object = holds("Progressing", "ReplicaSetUpdated", `${subject} is progressing.`);
  if (done)
    progress = holds("Progressing", "NewReplicaSetAvailable", `${subject} has successfully progressed.`);
  else if (memory.overdue || outcome?.reason === "ProgressDeadlineExceeded")
    progress = {
      type: "Progressing",
      ...failed("ProgressDeadlineExceeded", `${subject} has timed out progressing.`),
    };
  const available =
    (counts.readyReplicas ?? 0) >= replicas
      ? holds("Available", "MinimumReplicasAvailable", "Deployment has minimum availability.")
      : {
          type: "Available",
          ...failed("MinimumReplicasUnavailable", "Deployment does not have minimum availability."),
        };
  const refused =
    outcome?.reason === "FailedCreate" ? [holds("ReplicaFailure", outcome.reason, outcome.message)] : [];
  return { ...counts, conditions: [available, progress, ...refused] };
}
