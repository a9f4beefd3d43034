import { expect, test } from "vitest";
import { validateResource } from "../support/kube/index.ts";
import {
  broker,
  configMap,
  kafkaSource,
  resource,
  SERVING,
  service,
  toService,
  trigger,
} from "../support/kube/samples.ts";

const container = (field) => (value) => service({ container: { [field]: value } });
const pod = (field) => (value) => service({ pod: { [field]: value } });
const scale =
  (key, others = {}) =>
  (value) =>
    service({
      template: {
        annotations: Object.fromEntries(
          Object.entries({ ...others, [key]: value }).map(([name, text]) => [
            `autoscaling.knative.dev/${name}`,
            text,
          ]),
        ),
      },
    });
const traffic = (targets) => service({ spec: { traffic: targets } });
const mounted = (volume, mount = {}) =>
  service({
    pod: { volumes: [{ name: "data", ...volume }] },
    container: { volumeMounts: [{ name: "data", mountPath: "/data", ...mount }] },
  });
const filters = (filter) => trigger({ filters: [filter] });
const delivery = (field) => (value) => trigger({ delivery: { [field]: value } });
const kafka = (field) => (value) => kafkaSource({ [field]: value });
const source = (kind, spec) =>
  resource("sources.knative.dev/v1", kind, "a", { spec: { sink: toService, ...spec } });
const channelRef = { apiVersion: "messaging.knative.dev/v1", kind: "Channel", name: "audit" };
const secretKey = { secretKeyRef: { name: "kafka", key: "type" } };

// Each row: the expected problem, how to build the object, a value that passes, a value that does not.
test.each<any>([
  ["metadata.name", (name) => configMap(name), "a.b", "A_b"],
  ["DNS 1035", (name) => service({ metadata: { name } }), "a1", "1a"],
  [
    "metadata.labels",
    (value) => configMap("a", {}, { labels: { a: value } }),
    "x".repeat(63),
    "x".repeat(64),
  ],
  ["metadata.annotations", (key) => configMap("a", {}, { annotations: { [key]: "" } }), "a.b/c", "a/b/c"],
  ["must be string", (value) => configMap("a", { value }), "1", 1],
  ["valid config key", (key) => configMap("a", { [key]: "" }), "a.b", "a/b"],
  ["data.a", (a) => resource("v1", "Secret", "a", { data: { a } }), "YQ==", "plain text"],
  ["unknown field", (key) => service({ container: { [key]: ["a"] } }), "args", "lifecycle"],
  ["unknown field", (key) => service({ template: { [key]: {} } }), "labels", "lables"],
  ["unknown field", (key) => trigger({ [key]: {} }), "filter", "fliter"],
  ["unknown field", (key) => broker({ delivery: { [key]: 1 } }), "retry", "retries"],
  ["unknown field", (key) => filters({ all: [{ not: { [key]: { type: "a" } } }] }), "exact", "equals"],
  ["unknown field", (key) => mounted({ emptyDir: { [key]: "1Gi" } }), "sizeLimit", "size"],
  ["image reference", container("image"), `127.0.0.1:5000/a/b:1@sha256:${"0".repeat(64)}`, "ghcr.io/Acme/a"],
  ["reserved container name", container("name"), "main", "queue-proxy"],
  ["reserved environment variable", container("env"), [{ name: "PORTS" }], [{ name: "PORT" }]],
  ["duplicate entries", container("env"), [{ name: "A" }, { name: "B" }], [{ name: "A" }, { name: "A" }]],
  ["got neither", container("envFrom"), [{ secretRef: { name: "a" } }], [{ prefix: "A" }]],
  ["reserved port", container("ports"), [{ containerPort: 8080 }], [{ containerPort: 9090 }]],
  ["ports[0].name", container("ports"), [{ name: "h2c" }], [{ name: "http" }]],
  ["ports[0].protocol", container("ports"), [{ protocol: "TCP" }], [{ protocol: "UDP" }]],
  ["more than one", container("ports"), [{ containerPort: 1 }], [{ containerPort: 1 }, { containerPort: 2 }]],
  ["limits.cpu", container("resources"), { limits: { cpu: "100m" } }, { limits: { cpu: "lots" } }],
  ["privileged", container("securityContext"), { privileged: false }, { privileged: true }],
  [
    "periodSeconds is zero",
    container("readinessProbe"),
    { periodSeconds: 1, timeoutSeconds: 1 },
    { timeoutSeconds: 1 },
  ],
  ["got both", container("livenessProbe"), { httpGet: {} }, { httpGet: {}, tcpSocket: {} }],
  ["httpGet.port", container("livenessProbe"), { httpGet: { port: 8080 } }, { httpGet: { port: "web" } }],
  ["not mounted", pod("volumes"), [], [{ name: "data", emptyDir: {} }]],
  ["no matching volume", container("volumeMounts"), [], [{ name: "data", mountPath: "/data" }]],
  ["reserved path", (mountPath) => mounted({ emptyDir: {} }, { mountPath }), "/tmp", "/dev/"],
  ["mountPath", (mountPath) => mounted({ emptyDir: {} }, { mountPath }), "/data", "data"],
  ["volumes[0].name", (name) => mounted({ name, emptyDir: {} }, { name }), "a-b", "a.b"],
  ["timeoutSeconds", pod("timeoutSeconds"), 600, 601],
  ["containerConcurrency", pod("containerConcurrency"), 1000, 1001],
  ["automountServiceAccountToken", pod("automountServiceAccountToken"), false, true],
  ["must have prefix", (name) => service({ template: { name } }), "hello-a", "other-a"],
  [
    "progress-deadline",
    (text) => service({ template: { annotations: { "serving.knative.dev/progress-deadline": text } } }),
    "2m",
    "1500ms",
  ],
  [
    "visibility",
    (text) => service({ metadata: { labels: { "networking.knative.dev/visibility": text } } }),
    "cluster-local",
    "private",
  ],
  [
    "must be put under",
    (place) => service({ [place]: { annotations: { "autoscaling.knative.dev/min-scale": "1" } } }),
    "template",
    "metadata",
  ],
  ["min-scale", scale("min-scale"), "0", "-1"],
  ["min-scale", scale("minScale"), "1", "1.5"],
  ["less than min-scale", scale("max-scale", { "min-scale": "2" }), "0", "1"],
  ["initial-scale", scale("initial-scale"), "1", "0"],
  ["activation-scale", scale("activation-scale", { "max-scale": "3" }), "3", "4"],
  ["class", scale("class"), "hpa.autoscaling.knative.dev", "hpa"],
  ["metric", scale("metric"), "rps", "cpu"],
  ["target", scale("target"), "0.01", "0"],
  ["target-utilization", scale("target-utilization-percentage"), "100", "101"],
  ["burst", scale("target-burst-capacity"), "-1", "-2"],
  ["window", scale("window"), "1m30s", "5s"],
  ["scale-down-delay", scale("scale-down-delay"), "1h", "61m"],
  ["panic-threshold", scale("panic-threshold-percentage"), "110", "109"],
  ["sum to 90", (percent) => traffic([{ percent }, { revisionName: "hello-00001", percent: 50 }]), 50, 40],
  [
    "latestRevision",
    (latestRevision) => traffic([{ revisionName: "hello-a", latestRevision, percent: 100 }]),
    false,
    true,
  ],
  ["Multiple definitions", (tag) => traffic([{ tag: "a", percent: 100 }, { tag }]), "b", "a"],
  [
    "configurationName",
    (key) => traffic([{ [key]: "hello-a", percent: 100 }]),
    "revisionName",
    "configurationName",
  ],
  [
    "metadata.name",
    (name) => resource("serving.knative.dev/v1beta1", "DomainMapping", name, { spec: toService }),
    "shop.test",
    "shop",
  ],
  ["spec.broker", (name) => trigger({ broker: name }), "a", ""],
  ["Attribute name", (name) => trigger({ filter: { attributes: { [name]: "" } } }), "a1", "orderId"],
  ["cannot decode", (value) => trigger({ filter: { attributes: { a: value } } }), "1", 1],
  ["Attribute name", (name) => filters({ any: [{ prefix: { [name]: "a" } }] }), "type", "ce-type"],
  ["multiple dialects", filters, { exact: { a: "1" } }, { exact: { a: "1" }, suffix: { a: "1" } }],
  ["cesql", (cesql) => filters({ cesql }), "type = 'a)'", "type = 'a"],
  ["got none", (subscriber) => trigger({ subscriber }), { uri: "http://a.test" }, {}],
  ["Relative URI", (uri) => trigger({ subscriber: { uri } }), "http://a.test/b", "/b"],
  ["Absolute URI", (uri) => trigger({ subscriber: { ...toService, uri } }), "/b", "http://a.test/b"],
  [
    "ref.apiVersion",
    (apiVersion) => trigger({ subscriber: { ref: { ...toService.ref, apiVersion } } }),
    SERVING,
    undefined,
  ],
  ["retry", delivery("retry"), 0, -1],
  ["backoffPolicy", delivery("backoffPolicy"), "linear", "constant"],
  ["backoffDelay", delivery("backoffDelay"), "PT0.2S", "200ms"],
  ["timeout", delivery("timeout"), "PT1M", "PT0S"],
  ["format", delivery("format"), "json", "xml"],
  ["deadLetterSink", delivery("deadLetterSink"), toService, {}],
  ["spec.topics", kafka("topics"), ["a"], []],
  ["spec.sink", kafka("sink"), toService, undefined],
  ["initialOffset", kafka("initialOffset"), "earliest", "oldest"],
  ["ordering", kafka("ordering"), "unordered", "random"],
  ["sasl.type", (type) => kafkaSource({ net: { sasl: { enable: true, type } } }), secretKey, "PLAIN"],
  ["spec.schedule", (schedule) => source("PingSource", { schedule }), "0 */5 3 * jan mon-fri", "@every 5m"],
  ["spec.schedule", (schedule) => source("PingSource", { schedule }), "0 23 * * *", "0 24 * * *"],
  ["spec.timezone", (timezone) => source("PingSource", { timezone }), "Europe/Oslo", "Europe/Nowhere"],
  ["spec.data", (data) => source("PingSource", { contentType: "application/json", data }), "{}", "[]"],
  [
    "subject.namespace",
    (namespace) => source("SinkBinding", { subject: { ...toService.ref, namespace } }),
    "default",
    "other",
  ],
  [
    "spec.subscriber",
    (subscriber) =>
      resource(channelRef.apiVersion, "Subscription", "a", { spec: { channel: channelRef, subscriber } }),
    toService,
    undefined,
  ],
  [
    "spec.steps",
    (steps) => resource("flows.knative.dev/v1", "Sequence", "a", { spec: { steps } }),
    [toService],
    [],
  ],
  [
    "spec.workload",
    (name) =>
      resource("servicebinding.io/v1", "ServiceBinding", "a", {
        spec: { service: channelRef, workload: { ...toService.ref, name } },
      }),
    "hello",
    undefined,
  ],
  [
    "no matches for kind",
    (apiVersion) => ({ ...kafkaSource(), apiVersion }),
    "sources.knative.dev/v1beta1",
    "sources.knative.dev/v2",
  ],
])("rule %#: %s", (problem, build, good, bad) => {
  expect(validateResource(build(good))).toEqual([]);
  expect(validateResource(build(bad)).join("\n")).toContain(problem);
});

test.each<any>([
  ["kubernetes.podspec-securitycontext", pod("securityContext")({ runAsNonRoot: true })],
  ["kubernetes.podspec-nodeselector", pod("nodeSelector")({ disk: "ssd" })],
  [
    "kubernetes.podspec-fieldref",
    container("env")([{ name: "A", valueFrom: { fieldRef: { fieldPath: "metadata.name" } } }]),
  ],
  [
    "kubernetes.podspec-persistent-volume-claim",
    mounted({ persistentVolumeClaim: { claimName: "a", readOnly: true } }, { readOnly: true }),
  ],
  [
    "kubernetes.containerspec-addcapabilities",
    container("securityContext")({ capabilities: { add: ["NET_ADMIN"] } }),
  ],
  ["delivery-retryafter", delivery("retryAfterMax")("PT1S")],
])("%s is off until it is asked for", (flag, object) => {
  expect(validateResource(object).join()).toContain("must not set the field(s)");
  expect(validateResource(object, { features: [flag] })).toEqual([]);
});
