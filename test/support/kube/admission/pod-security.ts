const LABEL = "pod-security.kubernetes.io";
const allowedVolumes = [
  "name",
  "configMap",
  "csi",
  "downwardAPI",
  "emptyDir",
  "ephemeral",
  "image",
  "persistentVolumeClaim",
  "projected",
  "secret",
];

/** [check, who may set it, what they must do, whether a container's security context passes]. */
const checks: [string, string, string, (own, pod) => boolean][] = [
  ["privileged", "", "must not set securityContext.privileged=true", (own) => !own.privileged],
  [
    "allowPrivilegeEscalation != false",
    "",
    "must set securityContext.allowPrivilegeEscalation=false",
    (own) => own.allowPrivilegeEscalation === false,
  ],
  [
    "unrestricted capabilities",
    "",
    'must set securityContext.capabilities.drop=["ALL"]',
    ({ capabilities: { drop = [], add = [] } = {} }) =>
      drop.includes("ALL") && add.every((name) => name === "NET_BIND_SERVICE"),
  ],
  [
    "runAsNonRoot != true",
    "pod or ",
    "must set securityContext.runAsNonRoot=true",
    (own, pod) => own.runAsNonRoot ?? pod.runAsNonRoot,
  ],
  ["runAsUser=0", "", "must not set runAsUser=0", (own, pod) => own.runAsUser !== 0 && pod.runAsUser !== 0],
  [
    "seccompProfile",
    "pod or ",
    'must set securityContext.seccompProfile.type to "RuntimeDefault" or "Localhost"',
    (own, pod) => ["RuntimeDefault", "Localhost"].includes((own.seccompProfile ?? pod.seccompProfile)?.type),
  ],
];

function* violations(spec) {
  const shared = ["hostNetwork", "hostPID", "hostIPC"].filter((field) => spec[field]);
  if (shared.length > 0) yield `host namespaces (${shared.map((field) => `${field}=true`).join(", ")})`;
  for (const volume of spec.volumes ?? [])
    for (const source of Object.keys(volume).filter((key) => !allowedVolumes.includes(key)))
      yield `restricted volume types (volume "${volume.name}" uses restricted volume type "${source}")`;
  for (const [check, who, remedy, passes] of checks) {
    const names = [...(spec.initContainers ?? []), ...spec.containers]
      .filter(({ securityContext = {} }) => !passes(securityContext, spec.securityContext ?? {}))
      .map(({ name }) => `"${name}"`);
    if (names.length > 0)
      yield `${check} (${who}container${names.length > 1 ? "s" : ""} ${names.join(", ")} ${remedy})`;
  }
}

/** What Pod Security admission holds against a pod spec, if the namespace is "restricted" in one of these modes. */
export function podSecurityViolation(namespace, spec, modes = ["enforce"]) {
  if (!modes.some((mode) => namespace?.metadata.labels?.[`${LABEL}/${mode}`] === "restricted"))
    return undefined;
  const found = [...violations(spec)];
  return found.length > 0 ? `PodSecurity "restricted:latest": ${found.join(", ")}` : undefined;
}
