import { isIPv4 } from "node:net";
import type { Member } from "./types.ts";

/** A destination, as the manifests have it. */
export interface Address {
  ref?: { apiVersion: string; kind: string; name: string; namespace?: string };
  uri?: string;
}

export interface Hub {
  kind: "broker" | "channel";
  id: string;
  label: string;
}

export type Endpoint =
  | { kind: "function" | "project"; id: string; label: string; project: string; path: string }
  | { kind: "url"; id: string; label: string; url: string };

export type Target = Hub | Endpoint | { kind: "absent"; id: string; label: string; why: string };

export function isHub(target: Target): target is Hub {
  return target.kind === "broker" || target.kind === "channel";
}

export function hub(kind: Hub["kind"], name: string): Hub {
  return { kind, id: `${kind}:${name}`, label: name };
}

export function absent(label: string, why: string): Target {
  return { kind: "absent", id: `absent:${label}`, label, why };
}

export function namespaceOf({ project: { config } }: Member): string {
  return config.namespace ?? config.deploy.namespace ?? "default";
}

/** The function that a path names, or else the project, which routes by type. */
export function endpointOf(project: string, path: string, member: Member | undefined): Endpoint {
  const [route] = path.split("?");
  const name = [...(member?.markers ?? []), ...(member?.functions ?? [])].find(
    (fn) => route === `/${encodeURIComponent(fn.name)}`,
  )?.name;
  if (name === undefined) return { kind: "project", id: `project:${project}`, label: project, project, path };
  return { kind: "function", id: `function:${project}/${name}`, label: name, project, path };
}

/** The projects of one run count as one namespace. */
export function resolveTarget({ ref, uri = "" }: Address, members: ReadonlyMap<string, Member>): Target {
  if (!ref) return urlTarget(new URL(uri));
  const { apiVersion, kind, name, namespace } = ref;
  if (namespace && ![...members.values()].some((member) => namespaceOf(member) === namespace)) {
    return absent(`${namespace}/${name}`, `The ${kind} ${name} is in the namespace ${namespace}, not here.`);
  }
  const [group] = apiVersion.split("/");
  if (group === "eventing.knative.dev" && kind === "Broker") return hub("broker", name);
  if (group === "messaging.knative.dev" && kind.endsWith("Channel")) return hub("channel", name);
  if (kind !== "Service") return absent(`${kind} ${name}`, `The ${kind} ${name} exists only in a cluster.`);
  const member = members.get(name);
  if (!member) return absent(name, `The service ${name} is not running here. Add its folder to the run.`);
  const { pathname, search } = new URL(uri, "http://service");
  return endpointOf(name, pathname + search, member);
}

function urlTarget(url: URL): Target {
  // Without the login and the query, which may hold secrets.
  const label = url.origin + url.pathname;
  const { hostname } = url;
  if (hostname === "localhost" || hostname === "[::1]" || (isIPv4(hostname) && hostname.startsWith("127."))) {
    return { kind: "url", id: `url:${label}`, label, url: url.href };
  }
  return absent(label, `${label} was not called: a local run sends only to loopback addresses.`);
}
