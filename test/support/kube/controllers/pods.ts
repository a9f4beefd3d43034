import { podSecurityViolation } from "../admission/pod-security.ts";
import { ownerReference } from "../objects.ts";

/** Why the kubelet could not start the container, if something that it refers to is absent. */
export function missingReference({ metadata, spec }, world) {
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

/** Why no Pod can even be created, if that is so. */
export function podRefusal({ metadata: { name, namespace }, spec }, world) {
  const refused = (why) => ({ reason: "FailedCreate", message: `pods "${name}-" is forbidden: ${why}` });
  const account = spec.serviceAccountName || "default";
  if (account !== "default" && !world.find("v1", "ServiceAccount", namespace, account))
    return refused(
      `error looking up service account ${namespace}/${account}: serviceaccount "${account}" not found`,
    );
  const violation = podSecurityViolation(world.find("v1", "Namespace", undefined, namespace), spec);
  return violation && refused(`violates ${violation}`);
}

export function ensurePod(owner, metadata, spec, outcome, world) {
  const { namespace } = owner.metadata;
  let pod = world.find("v1", "Pod", namespace, metadata.name);
  // A namespace may have been restricted since the first Pod started.
  if (!pod && podRefusal({ metadata: owner.metadata, spec }, world)) return;
  pod ??= world.create({
    apiVersion: "v1",
    kind: "Pod",
    metadata: { ...metadata, namespace, ownerReferences: [ownerReference(owner)] },
    spec,
  });
  const memory = world.memory(pod);
  if (outcome.logs && !memory.logged) {
    memory.logged = true;
    world.logs.append(pod.metadata.uid, outcome.logs);
  }
  world.report(pod, podStatus(spec.containers, outcome));
}
