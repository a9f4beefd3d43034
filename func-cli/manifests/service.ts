import type { Environment } from "../project/envs.ts";
import type { FuncConfig } from "../project/index.ts";
import { VISIBILITY_LABEL } from "../project/schema/metadata.ts";
import type { Owner } from "./metadata.ts";
import { PORT, podParts, unlessEmpty } from "./pod.ts";
import type { Resource } from "./resource.ts";
import { addressOf } from "./workload.ts";
import { AUTOSCALING, outerMetadata, templateMetadata } from "./workload-metadata.ts";

/** The annotation behind each key of `deploy.options.scale`. */
export const SCALE_ANNOTATIONS = {
  min: `${AUTOSCALING}min-scale`,
  max: `${AUTOSCALING}max-scale`,
  metric: `${AUTOSCALING}metric`,
  target: `${AUTOSCALING}target`,
  utilization: `${AUTOSCALING}target-utilization-percentage`,
};

export function knativeService(owner: Owner, image: string, local: Environment): Resource {
  const { name, run, deploy } = owner.config;
  const { container, pod } = podParts(owner, image, local);
  const { labels, annotations } = templateMetadata(owner, local);
  const template = {
    metadata: { labels, annotations: unlessEmpty({ ...annotations, ...scaleAnnotations(owner.config) }) },
    spec: {
      containerConcurrency: deploy.options?.resources?.limits?.concurrency,
      containers: [{ ...container, ports: run.h2c ? [{ name: "h2c", containerPort: PORT }] : undefined }],
      ...pod,
    },
  };
  const metadata = outerMetadata(owner, name, local);
  if (deploy.visibility === "cluster-local") {
    metadata.labels = { ...metadata.labels, [VISIBILITY_LABEL]: "cluster-local" };
  }
  return { apiVersion: "serving.knative.dev/v1", kind: "Service", metadata, spec: { template } };
}

export function hostsOf({ deploy }: FuncConfig): { host: string; tlsSecret?: string }[] {
  const hosts = deploy.hosts.map((entry) => (typeof entry === "string" ? { host: entry } : entry));
  return hosts.sort((a, b) => (a.host < b.host ? -1 : 1));
}

export function domainMappings(owner: Owner, local: Environment): Resource[] {
  return hostsOf(owner.config).map(({ host, tlsSecret }) => {
    const metadata = outerMetadata(owner, host, local);
    // A host is asked for to be reached from outside, even where the Service's own address is not.
    delete metadata.labels?.[VISIBILITY_LABEL];
    const spec = { ref: addressOf(owner), tls: tlsSecret && { secretName: tlsSecret } };
    return { apiVersion: "serving.knative.dev/v1beta1", kind: "DomainMapping", metadata, spec };
  });
}

function scaleAnnotations({ deploy }: FuncConfig): Record<string, string> {
  const entries = Object.entries(SCALE_ANNOTATIONS).flatMap(([key, annotation]) => {
    const value = Object(deploy.options?.scale)[key];
    return value === undefined ? [] : [[annotation, String(value)]];
  });
  return Object.fromEntries(entries);
}
