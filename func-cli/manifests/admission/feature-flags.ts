import type { Resource } from "../resource.ts";
import type { Pod } from "./pod-schema.ts";

const POD_FIELDS = [
  "affinity",
  "dnsConfig",
  "dnsPolicy",
  "hostAliases",
  "hostIPC",
  "hostNetwork",
  "hostPID",
  "nodeSelector",
  "priorityClassName",
  "runtimeClassName",
  "schedulerName",
  "securityContext",
  "shareProcessNamespace",
  "tolerations",
  "topologySpreadConstraints",
] as const;

/** The flags in Knative's `config-features` that an admissible Service relies on. */
export function featureFlags(service: Resource): string[] {
  const pod: Pod = Object(service.spec).template.spec;
  const flags = [...podFlags(pod)].map((flag) => `kubernetes.podspec-${flag}`);
  for (const container of pod.containers) {
    if (container.securityContext?.capabilities?.add) flags.push("kubernetes.containerspec-addcapabilities");
    const isProbed = container.readinessProbe || container.livenessProbe || container.startupProbe;
    if (isProbed && pod.containers.length > 1 && !container.ports?.length)
      flags.push("multi-container-probing");
  }
  return [...new Set(flags)];
}

function* podFlags(pod: Pod): Generator<string> {
  for (const field of POD_FIELDS) if (pod[field] !== undefined) yield field.toLowerCase();
  if (pod.initContainers) yield "init-containers";
  for (const volume of pod.volumes ?? []) {
    if (volume.persistentVolumeClaim) yield "persistent-volume-claim";
    if (volume.persistentVolumeClaim && !volume.persistentVolumeClaim.readOnly)
      yield "persistent-volume-write";
    for (const source of ["hostPath", "csi", "ephemeral", "image"] as const) {
      if (volume[source]) yield `volumes-${source.toLowerCase()}`;
    }
  }
  for (const { env = [], volumeMounts = [] } of pod.containers) {
    if (env.some(({ valueFrom }) => valueFrom?.fieldRef || valueFrom?.resourceFieldRef)) yield "fieldref";
    if (volumeMounts.some(({ mountPropagation }) => mountPropagation)) yield "volumes-mount-propagation";
  }
}
