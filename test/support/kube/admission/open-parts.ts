import { anyObject, boolean, integer, listOf, mapOf, object, string, strings } from "../schema/shapes.ts";
import { decodable } from "./rules.ts";

// The Go structs behind the places where Knative's CRDs preserve unknown fields.

const reference = object(strings("apiVersion", "kind", "name", "namespace", "group", "address"));
const destination = object({ ref: reference, ...strings("uri", "CACerts", "audience") });
const delivery = object({
  deadLetterSink: destination,
  retry: integer,
  ...strings("backoffPolicy", "backoffDelay", "timeout", "retryAfterMax", "format"),
});
const filter = object({
  all: listOf(anyObject),
  any: listOf(anyObject),
  not: anyObject,
  exact: mapOf(string),
  prefix: mapOf(string),
  suffix: mapOf(string),
  cesql: string,
});
const triggerSpec = object({
  broker: string,
  brokerRef: reference,
  filter: object({ attributes: mapOf(string) }),
  filters: listOf(anyObject),
  subscriber: destination,
  delivery,
});

const templateMetadata = object({
  ...strings("name", "generateName", "namespace"),
  creationTimestamp: {},
  labels: mapOf(string),
  annotations: mapOf(string),
  finalizers: listOf(string),
});
const podSecurityContext = object({
  runAsUser: integer,
  runAsGroup: integer,
  fsGroup: integer,
  runAsNonRoot: boolean,
  supplementalGroups: listOf(integer),
  seccompProfile: object(strings("type", "localhostProfile")),
});
const toleration = object({ ...strings("key", "operator", "value", "effect"), tolerationSeconds: integer });
const spread = object({
  maxSkew: integer,
  minDomains: integer,
  labelSelector: anyObject,
  matchLabelKeys: listOf(string),
  ...strings("topologyKey", "whenUnsatisfiable", "nodeAffinityPolicy", "nodeTaintsPolicy"),
});
const affinity = object({ nodeAffinity: anyObject, podAffinity: anyObject, podAntiAffinity: anyObject });
const dnsConfig = object({
  nameservers: listOf(string),
  searches: listOf(string),
  options: listOf(object(strings("name", "value"))),
});

const pod = "spec.template.spec";
const deliveryPart = { "spec.delivery": delivery };
const overridesPart = { "spec.ceOverrides.extensions": mapOf(string) };

/** By kind, then by path; `*` is every item of a list. */
const openParts = {
  Service: {
    "spec.template.metadata": templateMetadata,
    [`${pod}.affinity`]: affinity,
    [`${pod}.dnsConfig`]: dnsConfig,
    [`${pod}.securityContext`]: podSecurityContext,
    [`${pod}.hostAliases.*`]: object({ ip: string, hostnames: listOf(string) }),
    [`${pod}.tolerations.*`]: toleration,
    [`${pod}.topologySpreadConstraints.*`]: spread,
    [`${pod}.containers.*.env.*.valueFrom.fieldRef`]: object(strings("apiVersion", "fieldPath")),
    [`${pod}.containers.*.env.*.valueFrom.resourceFieldRef`]: object({
      ...strings("containerName", "resource"),
      divisor: {},
    }),
    [`${pod}.volumes.*.emptyDir`]: object({ medium: string, sizeLimit: {} }),
    [`${pod}.volumes.*.persistentVolumeClaim`]: object({ claimName: string, readOnly: boolean }),
    [`${pod}.volumes.*.hostPath`]: object(strings("path", "type")),
    [`${pod}.volumes.*.image`]: object(strings("reference", "pullPolicy")),
    [`${pod}.volumes.*.ephemeral`]: object({ volumeClaimTemplate: anyObject }),
    [`${pod}.volumes.*.csi`]: object({
      ...strings("driver", "fsType"),
      readOnly: boolean,
      volumeAttributes: mapOf(string),
      nodePublishSecretRef: object({ name: string }),
    }),
  },
  Trigger: { spec: triggerSpec },
  Broker: deliveryPart,
  Channel: { ...deliveryPart, "spec.subscribers.*.delivery": delivery },
  Subscription: { ...deliveryPart, "spec.channel": reference, "spec.subscriber": destination },
  Sequence: { "spec.steps.*.delivery": delivery },
  PingSource: overridesPart,
  SinkBinding: { ...overridesPart, "spec.subject.selector.matchLabels": mapOf(string) },
};

function* valuesAt(value, [step, ...rest], path = "") {
  if (value === undefined || value === null) return;
  if (!step) yield [value, path.slice(1)];
  else if (step !== "*") yield* valuesAt(value[step], rest, `${path}.${step}`);
  else for (const [index, item] of value.entries()) yield* valuesAt(item, rest, `${path}[${index}]`);
}

function* filterProblems(value, path) {
  const problems = [...decodable(value, path, filter)];
  yield* problems;
  if (problems.length > 0) return;
  for (const pattern of ["all.*", "any.*", "not"])
    for (const [inner, at] of valuesAt(value, pattern.split("."), `.${path}`))
      yield* filterProblems(inner, at);
}

export function* decodingProblems(object) {
  for (const [pattern, schema] of Object.entries(openParts[object.kind] ?? {}))
    for (const [value, path] of valuesAt(object, pattern.split("."))) yield* decodable(value, path, schema);
  for (const [value, path] of valuesAt(object, ["spec", "filters", "*"])) yield* filterProblems(value, path);
}
