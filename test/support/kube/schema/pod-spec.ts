import {
  anyObject,
  boolean,
  integer,
  intOrString,
  keyedList,
  listOf,
  mapOf,
  object,
  string,
  strings,
} from "./shapes.ts";

const all = (schema, ...names) => Object.fromEntries(names.map((name) => [name, schema]));
const atomic = (schema) => ({ ...schema, "x-kubernetes-map-type": "atomic" });

const optionalName = object({ name: string, optional: boolean });
const keyReference = atomic(object({ ...optionalName.properties, key: string }, ["key"]));
const items = listOf(object({ ...strings("key", "path"), mode: integer }, ["key", "path"]));
const quantities = mapOf({ type: ["string", "number"] });
const seccompProfile = object(strings("type", "localhostProfile"), ["type"]);

const handlers = {
  exec: object({ command: listOf(string) }),
  httpGet: object(
    {
      ...strings("path", "host", "scheme"),
      port: intOrString,
      httpHeaders: listOf(object(strings("name", "value"))),
    },
    ["port"],
  ),
  tcpSocket: object({ host: string, port: intOrString }, ["port"]),
};
const hook = object({ ...handlers, sleep: object({ seconds: integer }) });
const probe = object({
  ...handlers,
  grpc: object({ port: integer, service: string }, ["port"]),
  ...all(integer, "initialDelaySeconds", "timeoutSeconds", "periodSeconds", "terminationGracePeriodSeconds"),
  ...all(integer, "successThreshold", "failureThreshold"),
});

const identity = {
  ...all(integer, "runAsUser", "runAsGroup"),
  runAsNonRoot: boolean,
  seccompProfile,
  ...all(anyObject, "seLinuxOptions", "windowsOptions", "appArmorProfile"),
};

const variable = object({
  ...strings("name", "value"),
  valueFrom: object({
    ...all(keyReference, "secretKeyRef", "configMapKeyRef"),
    fieldRef: atomic(object(strings("apiVersion", "fieldPath"), ["fieldPath"])),
    resourceFieldRef: atomic(object({ ...strings("containerName", "resource"), divisor: {} })),
  }),
});

const port = object({
  ...strings("name", "hostIP"),
  ...all(integer, "containerPort", "hostPort"),
  protocol: { ...string, default: "TCP" },
});
const mount = object({
  ...strings("name", "mountPath", "subPath", "subPathExpr", "mountPropagation", "recursiveReadOnly"),
  readOnly: boolean,
});

const container = object({
  ...strings(
    "name",
    "image",
    "workingDir",
    "restartPolicy",
    "terminationMessagePath",
    "terminationMessagePolicy",
  ),
  imagePullPolicy: { ...string, enum: ["Always", "IfNotPresent", "Never"] },
  ...all(listOf(string), "command", "args"),
  ...all(boolean, "stdin", "stdinOnce", "tty"),
  ...all(probe, "livenessProbe", "readinessProbe", "startupProbe"),
  ports: keyedList(port, "containerPort", "protocol"),
  env: keyedList(variable, "name"),
  envFrom: listOf(object({ prefix: string, ...all(optionalName, "secretRef", "configMapRef") })),
  resources: object({ ...all(quantities, "requests", "limits"), claims: listOf(anyObject) }),
  volumeMounts: keyedList(mount, "mountPath"),
  ...all(listOf(anyObject), "volumeDevices", "resizePolicy"),
  lifecycle: object(all(hook, "postStart", "preStop")),
  securityContext: object({
    ...identity,
    ...all(boolean, "privileged", "allowPrivilegeEscalation", "readOnlyRootFilesystem"),
    capabilities: object(all(listOf(string), "add", "drop")),
    procMount: string,
  }),
});

const volume = object({
  name: string,
  secret: object({ secretName: string, optional: boolean, defaultMode: integer, items }),
  configMap: object({ ...optionalName.properties, defaultMode: integer, items }),
  projected: object({ defaultMode: integer, sources: listOf(anyObject) }),
  emptyDir: object({ medium: string, sizeLimit: {} }),
  persistentVolumeClaim: object({ claimName: string, readOnly: boolean }, ["claimName"]),
  ...all(anyObject, "downwardAPI", "hostPath", "csi", "ephemeral", "image", "nfs"),
});

export const podSpec = object({
  ...all(keyedList(container, "name"), "containers", "initContainers"),
  volumes: keyedList(volume, "name"),
  imagePullSecrets: keyedList(atomic(object({ name: string })), "name"),
  ...strings("serviceAccountName", "serviceAccount", "restartPolicy", "dnsPolicy", "nodeName", "hostname"),
  ...strings("subdomain", "schedulerName", "priorityClassName", "runtimeClassName", "preemptionPolicy"),
  ...all(integer, "terminationGracePeriodSeconds", "activeDeadlineSeconds", "priority"),
  ...all(boolean, "automountServiceAccountToken", "enableServiceLinks", "shareProcessNamespace"),
  ...all(boolean, "hostNetwork", "hostPID", "hostIPC", "hostUsers", "setHostnameAsFQDN"),
  ...all(anyObject, "affinity", "dnsConfig", "os"),
  ...all(listOf(anyObject), "tolerations", "readinessGates", "schedulingGates", "resourceClaims"),
  nodeSelector: atomic(mapOf(string)),
  hostAliases: keyedList(object({ ip: string, hostnames: listOf(string) }), "ip"),
  topologySpreadConstraints: keyedList(anyObject, "topologyKey", "whenUnsatisfiable"),
  securityContext: object({
    ...identity,
    fsGroup: integer,
    ...strings("fsGroupChangePolicy", "supplementalGroupsPolicy"),
    supplementalGroups: listOf(integer),
    sysctls: listOf(object(strings("name", "value"))),
  }),
});
