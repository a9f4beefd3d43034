import type { Environment } from "../project/envs.ts";
import { type Owner, partName } from "./metadata.ts";
import { CONTAINER_NAME, PORT, podParts, unlessEmpty } from "./pod.ts";
import type { Resource } from "./resource.ts";
import type { Serves } from "./served.ts";
import { hostsOf } from "./service.ts";
import { outerMetadata, templateMetadata } from "./workload-metadata.ts";

const PORT_NAME = "http";
const ROUTE_VERSION = "route.openshift.io/v1";

/** Calls keep arriving after SIGTERM, until every node has heard that the pod is going. */
const SHUTDOWN_DELAY = { name: "FUNQY_SHUTDOWN_DELAY", value: "5s" };
/** Covers that delay and the 290 seconds that the image gives calls in flight. */
const GRACE_SECONDS = 300;

export function deployment(owner: Owner, image: string, local: Environment): Resource {
  const { name, run, deploy } = owner.config;
  const { container, pod } = podParts(owner, image, local, PORT);
  const { labels, annotations } = templateMetadata(owner, local);
  const delay = run.envs.some((entry) => entry.name === SHUTDOWN_DELAY.name) ? [] : [SHUTDOWN_DELAY];
  const ours = {
    name: CONTAINER_NAME,
    ...container,
    env: [{ name: "PORT", value: String(PORT) }, ...delay, ...(container.env ?? [])],
    ports: [{ name: PORT_NAME, containerPort: PORT }],
    // The port opens only after the start hooks, which liveness alone would cut short.
    startupProbe: {
      httpGet: { path: "/q/health/started", port: PORT },
      periodSeconds: 1,
      failureThreshold: 600,
    },
  };
  const spec = {
    replicas: Math.max(1, deploy.options?.scale?.min ?? 1),
    selector: { matchLabels: selectorOf(owner) },
    strategy: { type: "RollingUpdate", rollingUpdate: { maxUnavailable: 0 } },
    template: {
      metadata: { labels, annotations: unlessEmpty(annotations) },
      spec: {
        containers: [ours],
        ...pod,
        enableServiceLinks: false,
        terminationGracePeriodSeconds: GRACE_SECONDS,
      },
    },
  };
  return { apiVersion: "apps/v1", kind: "Deployment", metadata: outerMetadata(owner, name, local), spec };
}

export function coreService(owner: Owner, local: Environment): Resource {
  const { name, run } = owner.config;
  const appProtocol = run.h2c ? "kubernetes.io/h2c" : undefined;
  const ports = [{ name: PORT_NAME, port: 80, targetPort: PORT_NAME, appProtocol }];
  const metadata = outerMetadata(owner, name, local);
  return { apiVersion: "v1", kind: "Service", metadata, spec: { selector: selectorOf(owner), ports } };
}

/** An Ingress for all of `deploy.hosts`, or on OpenShift a Route for each. */
export function entrances(owner: Owner, local: Environment, serves?: Serves): Resource[] {
  const { name } = owner.config;
  const hosts = hostsOf(owner.config);
  if (hosts.length === 0) return [];
  if (serves?.(ROUTE_VERSION, "Route")) {
    return hosts.map(({ host, tlsSecret }) => ({
      apiVersion: ROUTE_VERSION,
      kind: "Route",
      metadata: outerMetadata(owner, partName(owner, host, ["host", host]), local),
      spec: {
        host,
        to: { kind: "Service", name },
        port: { targetPort: PORT_NAME },
        tls: tlsSecret && {
          termination: "edge",
          insecureEdgeTerminationPolicy: "Redirect",
          externalCertificate: { name: tlsSecret },
        },
      },
    }));
  }
  const paths = [
    { path: "/", pathType: "Prefix", backend: { service: { name, port: { name: PORT_NAME } } } },
  ];
  const tls = hosts.flatMap(({ host, tlsSecret }) =>
    tlsSecret ? [{ hosts: [host], secretName: tlsSecret }] : [],
  );
  const spec = { rules: hosts.map(({ host }) => ({ host, http: { paths } })), tls: unlessEmpty(tls) };
  return [
    {
      apiVersion: "networking.k8s.io/v1",
      kind: "Ingress",
      metadata: outerMetadata(owner, name, local),
      spec,
    },
  ];
}

/** A Deployment's selector can never change, so it holds nothing that func.yaml can. */
function selectorOf({ config }: Owner): Record<string, string> {
  return { "app.kubernetes.io/managed-by": "funqy", "function.knative.dev/name": config.name };
}
