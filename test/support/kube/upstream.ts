import { rawClient } from "./raw-client.ts";

export interface UpstreamFunction {
  name: string;
  namespace?: string;
  image?: string;
  runtime?: string;
  envs?: object[];
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  subscriptions?: { source: string; filters?: Record<string, string> }[];
  /** Some releases write only "v1" as the apiVersion of a Trigger's owner and subscriber. */
  bareVersion?: boolean;
}

function serviceOf({ name, namespace, image, runtime, envs = [], ...user }: UpstreamFunction) {
  const labels = {
    "boson.dev/function": "true",
    "function.knative.dev/name": name,
    "function.knative.dev/runtime": runtime ?? "typescript",
    ...user.labels,
  };
  const annotations = { "function.knative.dev/deployer": "knative", ...user.annotations };
  const setsAddress = envs.some((variable: any) => variable.name === "ADDRESS");
  const container = {
    name: "",
    image: image ?? `registry.test/${name}:latest`,
    env: [
      { name: "BUILT", value: "20260131T235959" },
      ...envs,
      ...(setsAddress ? [] : [{ name: "ADDRESS", value: "0.0.0.0" }]),
    ],
    resources: {},
    livenessProbe: { httpGet: { path: "/health/liveness", port: 8080 } },
    readinessProbe: { httpGet: { path: "/health/readiness", port: 8080 } },
    securityContext: {
      runAsNonRoot: true,
      allowPrivilegeEscalation: false,
      capabilities: { drop: ["ALL"] },
      seccompProfile: { type: "RuntimeDefault" },
    },
  };
  return {
    apiVersion: "serving.knative.dev/v1",
    kind: "Service",
    metadata: { name, namespace, labels, annotations },
    spec: { template: { metadata: { labels, annotations }, spec: { containers: [container] } } },
  };
}

/** Creates what a first `func deploy` of Knative's own CLI does: plain creates, so "func" is an Update manager. */
export async function deployAsUpstream(cluster, options: UpstreamFunction) {
  const { name, namespace = "default", subscriptions = [], bareVersion } = options;
  async function create(plural, object) {
    const path = `/apis/${object.apiVersion}/namespaces/${namespace}/${plural}?fieldManager=func`;
    const { status, body } = await rawClient(cluster).send("POST", path, object);
    if (status !== 201) throw new Error(body.message);
    return body;
  }
  const service = await create("services", serviceOf({ ...options, namespace }));
  const ref = { apiVersion: bareVersion ? "v1" : service.apiVersion, kind: "Service", name };
  const triggers: any[] = [];
  // These carry no labels: only their name and owner tell whose they are.
  for (const [index, { source, filters }] of subscriptions.entries())
    triggers.push(
      await create("triggers", {
        apiVersion: "eventing.knative.dev/v1",
        kind: "Trigger",
        metadata: {
          name: `${name}-function-trigger-${index}`,
          ownerReferences: [{ ...ref, uid: service.metadata.uid }],
        },
        spec: { broker: source, subscriber: { ref }, filter: { attributes: filters } },
      }),
    );
  return { service, triggers };
}
