import { goSeconds } from "../admission/rules.ts";
import { ownerReference } from "../objects.ts";
import { failed, isNew, passed, pending, withReady } from "./conditions.ts";
import { ensurePod, missingReference, podRefusal } from "./pods.ts";

const queueProxy = {
  name: "queue-proxy",
  image: "queue",
  securityContext: {
    allowPrivilegeEscalation: false,
    runAsNonRoot: true,
    capabilities: { drop: ["ALL"] },
    seccompProfile: { type: "RuntimeDefault" },
  },
};

/** The Revision's Deployment and Pod, which inherit its labels. */
function ensureWorkload(revision, world, outcome) {
  const { name, namespace, uid, annotations } = revision.metadata;
  const matchLabels = { "serving.knative.dev/revisionUID": uid };
  const labels = {
    app: name,
    ...revision.metadata.labels,
    "serving.knative.dev/revision": name,
    ...matchLabels,
  };
  const { containers, volumes, securityContext, serviceAccountName } = revision.spec;
  const spec = { containers: [...containers, queueProxy], volumes, securityContext, serviceAccountName };
  const deploymentName = `${name}-deployment`;
  if (!world.find("apps/v1", "Deployment", namespace, deploymentName)) {
    const template = {
      metadata: { labels },
      spec: { containers: spec.containers.map(({ name, image }) => ({ name, image })) },
    };
    const deployment = world.create({
      apiVersion: "apps/v1",
      kind: "Deployment",
      metadata: { name: deploymentName, namespace, labels, ownerReferences: [ownerReference(revision)] },
      spec: { selector: { matchLabels }, template },
    });
    // This controller runs the Pod itself.
    world.pinned.add(deployment.metadata.uid);
  }
  ensurePod(
    revision,
    { name: `${deploymentName}-${uid.slice(0, 8)}-${uid.slice(-5)}`, labels, annotations },
    spec,
    outcome,
    world,
  );
}

function statusFor({ reason, message }) {
  if (!reason)
    return {
      actualReplicas: 1,
      conditions: withReady({ Active: passed, ContainerHealthy: passed, ResourcesAvailable: passed }),
    };
  const part = /^(ExitCode\d+|ContainerMissing)$/.test(reason) ? "ContainerHealthy" : "ResourcesAvailable";
  return {
    conditions: withReady({
      ContainerHealthy: pending("Deploying"),
      ResourcesAvailable: pending("Deploying"),
      [part]: failed(reason, message),
    }),
  };
}

export function reconcileRevision(revision, world) {
  const inProgress = (reason) => ({
    conditions: withReady({ ContainerHealthy: pending(reason), ResourcesAvailable: pending(reason) }),
  });
  if (isNew(revision)) return inProgress("ResolvingDigests");
  const memory = world.memory(revision);
  if (memory.outcome) {
    if (memory.outcome.reason !== "ContainerMissing") ensureWorkload(revision, world, memory.outcome);
    return statusFor(memory.outcome);
  }
  if (memory.started) return inProgress("Deploying");

  const refusal = podRefusal(revision, world);
  if (refusal) return statusFor(refusal);
  const missing = missingReference(revision, world);
  if (missing) {
    // Until the progress deadline only the Pod knows what is wrong.
    const seconds = goSeconds(
      revision.metadata.annotations?.["serving.knative.dev/progress-deadline"] ?? "600s",
    );
    ensureWorkload(revision, world, missing);
    memory.deadline ??= world.after(seconds * 1000, () => {
      memory.overdue = true;
    });
    return memory.overdue ? statusFor(missing) : inProgress("Deploying");
  }
  memory.started = true;
  world.runRevision(revision, (outcome) => {
    memory.outcome = outcome;
  });
  return inProgress("Deploying");
}
