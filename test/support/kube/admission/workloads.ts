import { randomInt } from "node:crypto";
import { duplicates, equal } from "../objects.ts";
import { isDns1035Label, isDnsLabel, isSubdomain, labelAndAnnotationProblems } from "./metadata.ts";

const probesOf = (container) =>
  ["livenessProbe", "readinessProbe", "startupProbe"].flatMap((kind) =>
    container[kind] ? [[kind, container[kind]]] : [],
  );

function fill(holder, defaults) {
  for (const [key, value] of Object.entries(defaults)) holder[key] ??= value;
}

function defaultPod(spec) {
  fill(spec, { restartPolicy: "Always", dnsPolicy: "ClusterFirst", schedulerName: "default-scheduler" });
  fill(spec, { securityContext: {}, terminationGracePeriodSeconds: 30 });
  for (const { secret, configMap, projected } of spec.volumes ?? [])
    fill(secret ?? configMap ?? projected ?? {}, { defaultMode: 0o644 });
  for (const container of spec.containers ?? []) {
    const imagePullPolicy = /@|:(?!latest$)[^/]+$/.test(container.image) ? "IfNotPresent" : "Always";
    fill(container, { imagePullPolicy, resources: {} });
    fill(container, { terminationMessagePath: "/dev/termination-log", terminationMessagePolicy: "File" });
    for (const [, probe] of probesOf(container)) {
      fill(probe, { timeoutSeconds: 1, periodSeconds: 10, successThreshold: 1, failureThreshold: 3 });
      if (probe.httpGet) fill(probe.httpGet, { path: "/", scheme: "HTTP" });
    }
  }
}

function* containerProblems(container, path, volumes) {
  if (!isDnsLabel(container.name)) yield `${path}.name: Invalid value: must be a lowercase RFC 1123 label`;
  if (!container.image) yield `${path}.image: Required value`;
  for (const [index, { name }] of (container.volumeMounts ?? []).entries())
    if (!volumes.includes(name)) yield `${path}.volumeMounts[${index}].name: Not found: "${name}"`;
  for (const [index, { value, valueFrom }] of (container.env ?? []).entries())
    if (value && valueFrom)
      yield `${path}.env[${index}].valueFrom: Invalid value: "": may not be specified when \`value\` is not empty`;
  for (const [kind, probe] of probesOf(container)) {
    const handlers = ["exec", "httpGet", "tcpSocket", "grpc"].filter((handler) => probe[handler]);
    if (handlers.length === 0) yield `${path}.${kind}: Required value: must specify a handler type`;
    if (handlers.length > 1) yield `${path}.${kind}: Forbidden: may not specify more than 1 handler type`;
    if (probe[handlers[0]]?.port === 0)
      yield `${path}.${kind}.${handlers[0]}.port: Invalid value: 0: must be between 1 and 65535, inclusive`;
  }
}

const deployment = {
  setDefaults({ spec }) {
    fill(spec, { replicas: 1, revisionHistoryLimit: 10, progressDeadlineSeconds: 600, strategy: {} });
    spec.strategy.type ??= "RollingUpdate";
    if (spec.strategy.type === "RollingUpdate")
      spec.strategy.rollingUpdate ??= { maxSurge: "25%", maxUnavailable: "25%" };
    if (spec.template) defaultPod(spec.template.spec);
  },
  *problems({ spec: { selector, template, strategy } }, old) {
    if (!template) return yield "spec.template: Required value";
    const wanted = Object.entries(selector.matchLabels ?? {});
    if (wanted.length === 0 && !selector.matchExpressions?.length)
      yield "spec.selector: Invalid value: empty selector is invalid for deployment";
    if (wanted.some(([key, value]) => template.metadata?.labels?.[key] !== value))
      yield "spec.template.metadata.labels: Invalid value: `selector` does not match template `labels`";
    if (old && !equal(selector, old.spec.selector))
      yield `spec.selector: Invalid value: ${JSON.stringify(selector)}: field is immutable`;
    if (strategy.type === "Recreate" && strategy.rollingUpdate)
      yield "spec.strategy.rollingUpdate: Forbidden: may not be specified when strategy `type` is 'Recreate'";
    yield* labelAndAnnotationProblems(template.metadata ?? {}, "spec.template.metadata");
    const { containers = [], volumes = [] } = template.spec;
    const path = "spec.template.spec";
    const names = volumes.map(({ name }) => name);
    if (containers.length === 0) yield `${path}.containers: Required value`;
    for (const [index, name] of names.entries())
      if (!isDnsLabel(name))
        yield `${path}.volumes[${index}].name: Invalid value: must be a lowercase RFC 1123 label`;
    for (const [index, container] of containers.entries())
      yield* containerProblems(container, `${path}.containers[${index}]`, names);
  },
};

const service = {
  setDefaults({ spec }, old) {
    fill(spec, { type: "ClusterIP", sessionAffinity: "None" });
    for (const port of spec.ports ?? []) port.targetPort ??= port.port;
    if (spec.type !== "ExternalName")
      spec.clusterIP ||= old?.spec.clusterIP ?? `10.96.${randomInt(256)}.${randomInt(2, 255)}`;
  },
  *problems({ metadata: { name }, spec: { type, ports = [], clusterIP } }, old) {
    if (!isDns1035Label(name)) yield `metadata.name: Invalid value: "${name}": must be a DNS-1035 label`;
    if (type === "ExternalName") return;
    if (ports.length === 0 && clusterIP !== "None") yield "spec.ports: Required value";
    if (ports.length > 1 && ports.some((port) => !port.name)) yield "spec.ports.name: Required value";
    for (const repeated of duplicates(ports.flatMap((port) => port.name ?? [])))
      yield `spec.ports.name: Duplicate value: "${repeated}"`;
    if (old?.spec.clusterIP && clusterIP !== old.spec.clusterIP)
      yield "spec.clusterIPs[0]: Invalid value: may not change once set";
  },
};

const ingress = {
  *problems({ spec: { rules = [], defaultBackend } }) {
    if (rules.length === 0 && !defaultBackend)
      yield "spec: Invalid value: either `defaultBackend` or `rules` must be specified";
    for (const [index, { host, http }] of rules.entries()) {
      if (host && !isSubdomain(host.replace(/^\*\./, "")))
        yield `spec.rules[${index}].host: Invalid value: "${host}": must be a lowercase RFC 1123 subdomain`;
      if (
        http?.paths.some(
          ({ path, pathType }) => pathType !== "ImplementationSpecific" && !path?.startsWith("/"),
        )
      )
        yield `spec.rules[${index}].http.paths.path: Invalid value: must be an absolute path`;
    }
  },
};

const route = {
  setDefaults({ metadata, spec }, old) {
    spec.host ||= old?.spec.host ?? `${metadata.name}-${metadata.namespace}.apps.example.com`;
    spec.wildcardPolicy ??= "None";
    if (spec.to) fill(spec.to, { kind: "Service", weight: 100 });
  },
  *problems({ spec: { host, to } }) {
    if (!to) yield "spec.to.name: Required value";
    if (!isSubdomain(host))
      yield `spec.host: Invalid value: "${host}": host must conform to DNS 952 subdomain conventions`;
  },
};

/** By resource: what the API server itself defaults and checks. */
export const workloadRules = {
  "deployments.apps": deployment,
  services: service,
  "ingresses.networking.k8s.io": ingress,
  "routes.route.openshift.io": route,
};
