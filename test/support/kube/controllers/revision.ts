import { goSeconds } from "../admission/rules.ts";
import { ownerReference } from "../objects.ts";
import { failed, isNew, passed, pending, withReady } from "./conditions.ts";

/** Why the kubelet could not start the container, if something that it refers to is absent. */
function missingReference({ metadata, spec }, world) {
  const config = "CreateContainerConfigError";
  const references = [
    ...(spec.volumes ?? []).flatMap(({ secret, configMap, persistentVolumeClaim: claim }) => [
      ["Secret", secret && { ...secret, name: secret.secretName }, "ContainerCreating"],
      ["ConfigMap", configMap, "ContainerCreating"],
      ["PersistentVolumeClaim", claim && { name: claim.claimName }, "Unschedulable"],
    ]),
    ...spec.containers.flatMap(({ env = [], envFrom = [] }) => [
      ...env.flatMap(({ valueFrom }) => [
        ["Secret", valueFrom?.secretKeyRef, config],
        ["ConfigMap", valueFrom?.configMapKeyRef, config],
      ]),
      ...envFrom.flatMap(({ secretRef, configMapRef }) => [
        ["Secret", secretRef, config],
        ["ConfigMap", configMapRef, config],
      ]),
    ]),
  ];
  for (const [kind, reference, reason] of references) {
    if (!reference || reference.optional) continue;
    const { name, key } = reference;
    const found = world.find("v1", kind, metadata.namespace, name);
    if (!found) return { reason, message: `${kind.toLowerCase()} "${name}" not found` };
    if (key && found.data?.[key] === undefined)
      return { reason, message: `couldn't find key ${key} in ${kind} ${metadata.namespace}/${name}` };
  }
  return undefined;
}

function podStatus(containers, { reason, message }) {
  const exitCode = /^ExitCode(\d+)$/.exec(reason)?.[1];
  if (reason === "Unschedulable")
    return { phase: "Pending", conditions: [{ type: "PodScheduled", status: "False", reason, message }] };
  const running = { ready: true, restartCount: 0, state: { running: {} } };
  const stuck = { ready: false, restartCount: 0, state: { waiting: { reason, message } } };
  const crashing = {
    ready: false,
    restartCount: 1,
    state: { waiting: { reason: "CrashLoopBackOff", message: "back-off 10s restarting failed container" } },
    lastState: { terminated: { exitCode: Number(exitCode), reason: "Error", message } },
  };
  const started = !reason || reason === "ProgressDeadlineExceeded";
  const user = started ? { ...running, ready: !reason } : exitCode ? crashing : stuck;
  return {
    phase: started || exitCode ? "Running" : "Pending",
    conditions: [{ type: "Ready", status: reason ? "False" : "True" }],
    containerStatuses: containers.map(({ name, image }, index) => ({
      name,
      image,
      imageID: image,
      ...(index === 0 ? user : running),
    })),
  };
}

function ensurePod(revision, world, outcome) {
  const { name, namespace, labels, uid } = revision.metadata;
  const podName = `${name}-deployment-${uid.slice(0, 8)}-${uid.slice(-5)}`;
  const containers = [
    ...revision.spec.containers.map(({ name, image, env }) => ({ name, image, env })),
    { name: "queue-proxy", image: "queue" },
  ];
  const pod =
    world.find("v1", "Pod", namespace, podName) ??
    world.create({
      apiVersion: "v1",
      kind: "Pod",
      metadata: {
        name: podName,
        namespace,
        labels: { ...labels, "serving.knative.dev/revision": name },
        ownerReferences: [ownerReference(revision)],
      },
      spec: { containers },
    });
  world.logs.set(pod.metadata.uid, outcome.logs ?? "");
  world.report(pod, podStatus(containers, outcome));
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
    if (memory.outcome.reason !== "ContainerMissing") ensurePod(revision, world, memory.outcome);
    return statusFor(memory.outcome);
  }
  if (memory.started) return inProgress("Deploying");

  const missing = missingReference(revision, world);
  if (missing) {
    // Until the progress deadline only the Pod knows what is wrong.
    const seconds = goSeconds(
      revision.metadata.annotations?.["serving.knative.dev/progress-deadline"] ?? "600s",
    );
    ensurePod(revision, world, missing);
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
