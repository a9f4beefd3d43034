import { duplicates } from "../objects.ts";
import { containerProblems, defaultContainer } from "./container.ts";
import { isDnsLabel, isSubdomain } from "./metadata.ts";
import { each, exactlyOne, forbidden, required, valid, within } from "./rules.ts";

/** Each needs the flag "kubernetes.podspec-" + its name in lower case, but for initContainers. */
const flaggedFields = [
  "affinity",
  "dnsConfig",
  "dnsPolicy",
  "hostAliases",
  "hostIPC",
  "hostNetwork",
  "hostPID",
  "initContainers",
  "nodeSelector",
  "priorityClassName",
  "runtimeClassName",
  "schedulerName",
  "securityContext",
  "shareProcessNamespace",
  "tolerations",
  "topologySpreadConstraints",
];
const flagFor = (field) =>
  `kubernetes.podspec-${field === "initContainers" ? "init-containers" : field.toLowerCase()}`;

const flaggedVolumes = {
  persistentVolumeClaim: "persistent-volume-claim",
  hostPath: "volumes-hostpath",
  csi: "volumes-csi",
  ephemeral: "volumes-ephemeral",
  image: "volumes-image",
};

const isServing = (spec, container) => spec.containers.length === 1 || container.ports?.length > 0;

export function defaultRevisionSpec(spec, { creating }) {
  spec.timeoutSeconds ||= 300;
  spec.containerConcurrency ??= 0;
  if (creating) spec.enableServiceLinks ??= false;
  for (const [index, container] of spec.containers.entries()) {
    const name = spec.containers.length > 1 ? `user-container-${index}` : "user-container";
    defaultContainer(container, { name, serving: isServing(spec, container), volumes: spec.volumes ?? [] });
  }
}

function* volumeProblems(volume, path, { mounted, enabled }) {
  yield* valid(volume.name, `${path}.name`, isDnsLabel);
  if (!mounted.includes(volume.name)) yield `volume with name "${volume.name}" not mounted: ${path}.name`;
  yield* exactlyOne(volume, path, [
    "secret",
    "configMap",
    "projected",
    "emptyDir",
    ...Object.keys(flaggedVolumes),
  ]);
  for (const [source, flag] of Object.entries(flaggedVolumes))
    if (!enabled(`kubernetes.podspec-${flag}`)) yield* forbidden(volume, path, source);
  if (volume.secret) yield* required(volume.secret, `${path}.secret`, "secretName");
  if (volume.configMap) yield* required(volume.configMap, `${path}.configMap`, "name");
  yield* valid(volume.emptyDir?.medium, `${path}.emptyDir.medium`, (medium) =>
    ["", "Memory"].includes(medium),
  );
  const claim = volume.persistentVolumeClaim;
  if (claim) yield* required(claim, `${path}.persistentVolumeClaim`, "claimName");
  if (claim && !claim.readOnly && !enabled("kubernetes.podspec-persistent-volume-write"))
    yield `Persistent volume write support is disabled, but found persistent volume claim ${claim.claimName} that is not read-only: ${path}`;
}

export function* revisionSpecProblems(spec, path, enabled) {
  const { containers, initContainers = [], volumes = [] } = spec;
  yield* required(spec, path, "containers");
  yield* forbidden(spec, path, ...flaggedFields.filter((field) => !enabled(flagFor(field))));
  if (spec.automountServiceAccountToken)
    yield `must not set the field(s): ${path}.automountServiceAccountToken`;
  yield* valid(spec.serviceAccountName || undefined, `${path}.serviceAccountName`, isSubdomain);
  yield* within(spec.timeoutSeconds, `${path}.timeoutSeconds`, 0, 600);
  yield* within(
    spec.responseStartTimeoutSeconds,
    `${path}.responseStartTimeoutSeconds`,
    0,
    spec.timeoutSeconds,
  );
  yield* within(spec.idleTimeoutSeconds, `${path}.idleTimeoutSeconds`, 0, 600);
  yield* within(spec.containerConcurrency, `${path}.containerConcurrency`, 0, 1000);

  const ports = containers.flatMap((container) => container.ports ?? []);
  if (ports.length > 1) yield `more than one container port is set: ${path}.containers[*].ports`;
  if (ports.length === 0 && containers.length > 1) yield `missing field(s): ${path}.containers[*].ports`;
  for (const name of duplicates(containers.map((container) => container.name)))
    yield `duplicate container name "${name}": ${path}.containers`;
  yield* each(containers, `${path}.containers`, (container, at) =>
    containerProblems(container, at, { serving: isServing(spec, container), volumes, enabled }),
  );
  const mounted = [...containers, ...initContainers].flatMap(({ volumeMounts = [] }) =>
    volumeMounts.map(({ name }) => name),
  );
  yield* each(volumes, `${path}.volumes`, (volume, at) => volumeProblems(volume, at, { mounted, enabled }));
}
