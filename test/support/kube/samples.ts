/** Small valid objects in the namespace "default", for tests to vary. */
export const resource = (apiVersion, kind, name, fields = {}, metadata = {}) => ({
  apiVersion,
  kind,
  metadata: { name, namespace: "default", ...metadata },
  ...fields,
});

export const SERVING = "serving.knative.dev/v1";
export const EVENTING = "eventing.knative.dev/v1";
export const toService = { ref: { apiVersion: SERVING, kind: "Service", name: "hello" } };

export const service = ({ container, pod, template, spec, metadata }: any = {}) =>
  resource(
    SERVING,
    "Service",
    "hello",
    {
      spec: {
        template: {
          metadata: template,
          spec: { containers: [{ image: "registry.test/hello:1", ...container }], ...pod },
        },
        ...spec,
      },
    },
    metadata,
  );

export const broker = (spec = {}, metadata = {}) =>
  resource(EVENTING, "Broker", "default", { spec }, metadata);

export const trigger = (spec = {}, metadata = {}) =>
  resource(
    EVENTING,
    "Trigger",
    "hello",
    { spec: { broker: "default", subscriber: toService, ...spec } },
    metadata,
  );

export const kafkaSource = (spec = {}, metadata = {}) =>
  resource(
    "sources.knative.dev/v1",
    "KafkaSource",
    "orders",
    { spec: { bootstrapServers: ["kafka:9092"], topics: ["orders"], sink: toService, ...spec } },
    metadata,
  );

export const configMap = (name, data = {}, metadata = {}) =>
  resource("v1", "ConfigMap", name, { data }, metadata);
