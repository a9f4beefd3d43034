import type { Path, Problem } from "../../project/problems.ts";
import { amountOf } from "../../project/schema/options.ts";
import { SET_BY_KNATIVE } from "../../project/schema/run.ts";
import { cleanPath } from "../../project/schema/volumes.ts";
import type { Container } from "./container-schema.ts";
import type { Pod } from "./pod-schema.ts";

const RESERVED_PORTS = [8008, 8012, 8013, 8022, 9090, 9091];

/** The rules that span several fields and hold for any pod. Paths start at the pod. */
export function* podProblems(pod: Pod): Generator<Problem> {
  const { volumes = [] } = pod;
  const containers = containersOf(pod);
  for (const index of repeats(containers.map(([{ name }]) => name))) {
    yield { path: containers[index]?.[1] ?? [], message: "has the same name as another container" };
  }
  for (const index of repeats(volumes.map(({ name }) => name))) {
    yield { path: ["volumes", index], message: "has the same name as another volume" };
  }
  for (const [{ volumeMounts = [], resources }, at] of containers) {
    for (const index of repeats(volumeMounts.map(({ mountPath }) => cleanPath(mountPath)))) {
      yield {
        path: [...at, "volumeMounts", index],
        message: "has the same path as another volume or binding",
      };
    }
    for (const [index, { name, readOnly }] of volumeMounts.entries()) {
      const path = [...at, "volumeMounts", index];
      const volume = volumes.find((candidate) => candidate.name === name);
      if (!volume) yield { path, message: "names a volume that the pod does not have" };
      if (volume?.persistentVolumeClaim?.readOnly && !readOnly) {
        yield { path, message: "must be readOnly, as its claim is" };
      }
    }
    for (const [key, request] of Object.entries(resources?.requests ?? {})) {
      if (amountOf(`${request}`) > amountOf(`${resources?.limits?.[key]}`)) {
        yield { path: [...at, "resources"], message: `requests more ${key} than its limit` };
      }
    }
  }
}

/** What Knative asks on top. */
export function* revisionProblems(pod: Pod): Generator<Problem> {
  const containers = containersOf(pod);
  const mounted = containers.flatMap(([{ volumeMounts = [] }]) => volumeMounts.map(({ name }) => name));
  for (const [index, { name }] of (pod.volumes ?? []).entries()) {
    if (!mounted.includes(name)) yield { path: ["volumes", index], message: "is mounted by no container" };
  }
  if (pod.automountServiceAccountToken) {
    yield { path: ["automountServiceAccountToken"], message: "can only be false on Knative" };
  }
  if ((pod.responseStartTimeoutSeconds ?? 0) > (pod.timeoutSeconds || 300)) {
    yield {
      path: ["responseStartTimeoutSeconds"],
      message: "must not be above timeoutSeconds (300 by default)",
    };
  }
  const ports = pod.containers.flatMap((container) => container.ports ?? []).length;
  if (ports > 1 || (ports === 0 && pod.containers.length > 1)) {
    yield { path: ["containers"], message: "must have one port between them on Knative" };
  }
  for (const [container, at] of containers) {
    for (const { path, message } of containerProblems(container)) yield { path: [...at, ...path], message };
  }
}

function* containerProblems(container: Container): Generator<Problem> {
  const { name, env = [], ports = [], securityContext, readinessProbe } = container;
  if (name === "queue-proxy") yield { path: ["name"], message: "is the name of Knative's own container" };
  if (securityContext?.privileged) {
    yield { path: ["securityContext", "privileged"], message: "cannot be true on Knative" };
  }
  for (const [index, variable] of env.entries()) {
    if (!SET_BY_KNATIVE.includes(variable.name)) continue;
    yield { path: ["env", index], message: `cannot be ${variable.name}, which Knative sets itself` };
  }
  for (const [index, { name = "", containerPort = 0, protocol }] of ports.entries()) {
    const path = ["ports", index];
    if (RESERVED_PORTS.includes(containerPort)) yield { path, message: "is a port that Knative uses itself" };
    if (!["", "http1", "h2c"].includes(name)) yield { path, message: "can be named only http1 or h2c" };
    if (protocol && protocol !== "TCP") yield { path, message: "must be a TCP port" };
  }
  for (const probe of ["readinessProbe", "livenessProbe", "startupProbe"] as const) {
    for (const handler of ["httpGet", "tcpSocket"] as const) {
      const port = container[probe]?.[handler]?.port;
      if (typeof port !== "string" || port === (ports[0]?.name || "http")) continue;
      yield {
        path: [probe, handler, "port"],
        message: "must be a number, or the name of the container's port",
      };
    }
  }
  for (const field of ["failureThreshold", "timeoutSeconds"] as const) {
    if (!readinessProbe?.[field] || readinessProbe.periodSeconds) continue;
    yield { path: ["readinessProbe", field], message: "needs periodSeconds beside it on Knative" };
  }
}

function containersOf(pod: Pod): [Container, Path][] {
  return (["containers", "initContainers"] as const).flatMap((list) =>
    (pod[list] ?? []).map((container, index): [Container, Path] => [container, [list, index]]),
  );
}

function repeats(values: unknown[]): number[] {
  return values.flatMap((value, index) => (values.indexOf(value) < index ? [index] : []));
}
