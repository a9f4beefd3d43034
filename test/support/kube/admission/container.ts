import { posix } from "node:path";
import { duplicates } from "../objects.ts";
import { isDnsLabel } from "./metadata.ts";
import { each, exactlyOne, forbidden, oneOf, required, valid, within } from "./rules.ts";

const reservedEnv = ["PORT", "K_SERVICE", "K_CONFIGURATION", "K_REVISION"];
const reservedPorts = [8008, 8012, 8013, 8022, 9090, 9091];
const reservedMounts = ["/", "/dev", "/dev/log"];
const handlers = ["httpGet", "tcpSocket", "exec", "grpc"];
const probes = ["readinessProbe", "livenessProbe", "startupProbe"];
const imagePattern =
  /^([\w.-]+(:\d+)?\/)?[a-z0-9._-]+(\/[a-z0-9._-]+)*(:\w[\w.-]{0,127})?(@sha256:[0-9a-f]{64})?$/;

export function defaultContainer(container, { name, serving, volumes }) {
  container.name ||= name;
  container.resources ??= {};
  for (const mount of container.volumeMounts ?? []) {
    const volume = volumes.find((volume) => volume.name === mount.name);
    if (volume?.secret || volume?.configMap || volume?.projected) mount.readOnly = true;
  }
  if (!serving) return;
  container.readinessProbe ??= {};
  const probe = container.readinessProbe;
  if (!handlers.some((handler) => probe[handler])) probe.tcpSocket = { port: 0 };
  probe.successThreshold ||= 1;
  if (!probe.periodSeconds) return;
  probe.failureThreshold ||= 3;
  probe.timeoutSeconds ||= 1;
}

function* probeProblems(container, kind, path) {
  const probe = container[kind];
  yield* exactlyOne(probe, path, handlers);
  for (const handler of ["httpGet", "tcpSocket"])
    yield* valid(
      probe[handler]?.port,
      `${path}.${handler}.port`,
      (port) => typeof port === "number" || port === (container.ports?.[0]?.name || "http"),
    );
  for (const [field, value] of Object.entries(probe))
    if (typeof value === "number") yield* within(value, `${path}.${field}`, 0);
  if (kind !== "readinessProbe" || probe.periodSeconds) return;
  for (const field of ["failureThreshold", "timeoutSeconds"])
    if (probe[field]) yield `${field} is disallowed when periodSeconds is zero: ${path}.${field}`;
}

function* envProblems({ name, value, valueFrom }, path, enabled) {
  yield* required({ name }, path, "name");
  if (reservedEnv.includes(name)) yield `"${name}" is a reserved environment variable: ${path}.name`;
  if (!valueFrom) return;
  if (value) yield `expected exactly one, got both: ${path}.value, ${path}.valueFrom`;
  yield* exactlyOne(valueFrom, `${path}.valueFrom`, [
    "secretKeyRef",
    "configMapKeyRef",
    "fieldRef",
    "resourceFieldRef",
  ]);
  if (!enabled("kubernetes.podspec-fieldref"))
    yield* forbidden(valueFrom, `${path}.valueFrom`, "fieldRef", "resourceFieldRef");
}

function* portProblems({ containerPort, protocol, name }, path) {
  yield* within(containerPort, `${path}.containerPort`, 0, 65535);
  if (reservedPorts.includes(containerPort))
    yield `${containerPort} is a reserved port: ${path}.containerPort`;
  yield* oneOf(protocol, `${path}.protocol`, ["", "TCP"]);
  yield* oneOf(name, `${path}.name`, ["", "http1", "h2c"]);
}

const cleanPath = ({ mountPath }) => posix.normalize(mountPath).replace(/(.)\/$/, "$1");

function* mountProblems(mount, path, { volumes, enabled }) {
  const volume = volumes.find(({ name }) => name === mount.name);
  if (!volume) yield `volumeMount has no matching volume: ${path}.name`;
  yield* valid(mount.mountPath, `${path}.mountPath`, posix.isAbsolute);
  if (reservedMounts.includes(cleanPath(mount)))
    yield `mountPath "${cleanPath(mount)}" is a reserved path: ${path}.mountPath`;
  if (volume?.persistentVolumeClaim?.readOnly && !mount.readOnly)
    yield `volume is readOnly but volume mount is not: ${path}.readOnly`;
  if (!enabled("kubernetes.podspec-volumes-mount-propagation"))
    yield* forbidden(mount, path, "mountPropagation");
}

function* securityProblems(context, path, enabled) {
  if (context.privileged) yield `must not set the field(s): ${path}.privileged`;
  for (const field of ["runAsUser", "runAsGroup"]) yield* within(context[field], `${path}.${field}`, 0);
  if (!enabled("kubernetes.containerspec-addcapabilities"))
    yield* forbidden(context.capabilities, `${path}.capabilities`, "add");
}

export function* containerProblems(container, path, { serving, volumes, enabled }) {
  const { name, image, env, envFrom, ports, volumeMounts = [], securityContext = {} } = container;
  if (name === "queue-proxy") yield `"${name}" is a reserved container name: ${path}.name`;
  yield* valid(name, `${path}.name`, isDnsLabel);
  yield* required(container, path, "image");
  if (image && !imagePattern.test(image)) yield `Failed to parse image reference: ${path}.image`;
  yield* oneOf(container.terminationMessagePolicy, `${path}.terminationMessagePolicy`, [
    "",
    "File",
    "FallbackToLogsOnError",
  ]);
  yield* each(env, `${path}.env`, (variable, at) => envProblems(variable, at, enabled));
  yield* each(envFrom, `${path}.envFrom`, (source, at) =>
    exactlyOne(source, at, ["configMapRef", "secretRef"]),
  );
  yield* each(ports, `${path}.ports`, portProblems);
  yield* each(volumeMounts, `${path}.volumeMounts`, (mount, at) =>
    mountProblems(mount, at, { volumes, enabled }),
  );
  for (const repeated of duplicates(volumeMounts.map(cleanPath)))
    yield `"${repeated}" must be unique: ${path}.volumeMounts`;
  yield* securityProblems(securityContext, `${path}.securityContext`, enabled);
  if (!serving && !enabled("multi-container-probing")) yield* forbidden(container, path, ...probes);
  for (const kind of probes) if (container[kind]) yield* probeProblems(container, kind, `${path}.${kind}`);
}
