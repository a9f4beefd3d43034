import { isUrl } from "../../runtime/url.ts";
import { groupOf, type LiveObject } from "../cluster/objects.ts";
import { deployerOfLive } from "./deployed.ts";

interface HostSpec {
  host?: string;
  tls?: { hosts?: string[] }[];
  rules?: { host?: string }[];
}

/** Every address of a function, those that work from outside the cluster first. */
export function urlsOf(workload: LiveObject, parts: LiveObject[]): string[] {
  const { name, namespace } = workload.metadata;
  const own = deployerOfLive(workload) === "raw" ? `http://${name}.${namespace}.svc` : workload.status?.url;
  const urls = [...new Set([...(own ? [own] : []), ...parts.flatMap(hostUrls)])];
  return [...urls.filter((url) => !isClusterLocal(url)), ...urls.filter(isClusterLocal)];
}

export function isClusterLocal(url: string): boolean {
  return isUrl(url) && /\.svc(\.cluster\.local)?$/.test(new URL(url).hostname);
}

/** The addresses that a DomainMapping, an Ingress or an OpenShift Route gives. */
export function hostUrls({ apiVersion, kind, spec, status }: LiveObject): string[] {
  const { host, tls, rules = [] } = (spec ?? {}) as HostSpec;
  if (kind === "DomainMapping") return status?.url ? [status.url] : [];
  if (groupOf(apiVersion) === "route.openshift.io")
    return host ? [`${tls ? "https" : "http"}://${host}`] : [];
  if (kind !== "Ingress") return [];
  const secured = tls?.flatMap(({ hosts }) => hosts ?? []) ?? [];
  return rules.flatMap(({ host }) =>
    host ? [`${secured.includes(host) ? "https" : "http"}://${host}`] : [],
  );
}
