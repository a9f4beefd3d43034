import { DNS_LABEL } from "../../runtime/discovery/providers/kubernetes-api/settings.ts";
import { CliError } from "../errors.ts";
import type { FuncConfig } from "../project/index.ts";
import { labelsOf, type Owner, partName } from "./metadata.ts";
import { podOf } from "./patched.ts";
import type { Resource } from "./resource.ts";

/** One service that the function finds through its cluster's API. */
export interface ClusterLookup {
  service: string;
  reads: keyof typeof READS;
  application: string;
  /** `all`, a name, or unset for the function's own. */
  namespace: string | undefined;
}

export interface ClusterLookups {
  lookups: ClusterLookup[];
  warnings: string[];
}

interface Grants {
  resources: Resource[];
  /** With the account that the pods are to run as. */
  config: FuncConfig;
  /** For the workload. */
  annotations: Record<string, string>;
  warnings: string[];
}

export const RBAC = "rbac.authorization.k8s.io/v1";
/** The function's namespace. A grant may lie in another, beside a function of the same name. */
export const HOME_LABEL = "funqy/namespace";
/** Where the grants lie, for a deployer who may not search the whole cluster. */
export const SCOPES_ANNOTATION = "funqy/discovers-in";
export const ALL = "all";

const apiGroup = "rbac.authorization.k8s.io";

/** EndpointSlices have generated names, so a rule cannot name them. */
const READS = {
  endpoints: { group: "discovery.k8s.io", resource: "endpointslices", isNamed: false },
  services: { group: "", resource: "services", isNamed: true },
  knative: { group: "serving.knative.dev", resource: "services", isNamed: true },
};

export function isGrant({ apiVersion, kind }: Resource): boolean {
  return apiVersion === RBAC || kind === "ServiceAccount";
}

export function namedAccount({ deploy }: FuncConfig): string | undefined {
  const patched = podOf(deploy.patch).serviceAccountName;
  return (typeof patched === "string" && patched) || deploy.serviceAccountName || undefined;
}

/** The least RBAC that lets the function make its lookups, in the order to apply it. */
export function renderGrants(owner: Owner, lookups: ClusterLookup[]): Grants {
  const { config, namespace: home } = owner;
  if (lookups.length === 0) return { resources: [], config, annotations: {}, warnings: [] };
  const named = namedAccount(config);
  const account = named ?? partName(owner, "discovery", ["discovery"]);
  const labels = { ...labelsOf(owner), ...(home && { [HOME_LABEL]: home }) };
  const scoped = lookups.map((lookup) => ({ ...lookup, namespace: scopeOf(lookup, home) }));
  const needed = scoped.filter((lookup) => !scoped.some((other) => coversEverywhere(other, lookup)));
  const scopes = [...new Set(needed.map(({ namespace }) => namespace))].sort();

  const roles = scopes.flatMap((scope) => {
    const kind = scope === ALL ? "ClusterRole" : "Role";
    const name = partName(owner, "discovery", scope === home ? ["discovery"] : ["discovery", home ?? ""]);
    const metadata = { name, namespace: scope === ALL ? undefined : scope, labels };
    const rules = rulesFor(needed.filter(({ namespace }) => namespace === scope));
    const subjects = [{ kind: "ServiceAccount", name: account, namespace: home }];
    return [
      { apiVersion: RBAC, kind, metadata, rules },
      { apiVersion: RBAC, kind: `${kind}Binding`, metadata, roleRef: { apiGroup, kind, name }, subjects },
    ];
  });
  const ownAccount = {
    apiVersion: "v1",
    kind: "ServiceAccount",
    metadata: { name: account, namespace: home, labels },
    // Knative refuses this on a pod, so the account asks for it.
    automountServiceAccountToken: true,
  };
  return {
    resources: named ? roles : [ownAccount, ...roles],
    config: { ...config, deploy: { ...config.deploy, serviceAccountName: account } },
    annotations: home ? { [SCOPES_ANNOTATION]: scopes.join(",") } : {},
    warnings: [...grantWarnings(config, needed)],
  };
}

function scopeOf({ service, namespace }: ClusterLookup, home: string | undefined): string | undefined {
  if (namespace === undefined) return home;
  if (!DNS_LABEL.test(namespace)) {
    throw new CliError(
      `The discovery of ${service} reads ${JSON.stringify(namespace)}, which is no namespace.`,
      {
        hint: "Give one namespace's name, or all.",
      },
    );
  }
  if (home) return namespace;
  throw new CliError(
    `The discovery of ${service} reads the namespace "${namespace}", and its permission must name the function's own.`,
    { hint: "Pass --namespace, or set namespace in func.yaml." },
  );
}

function coversEverywhere(wide: ClusterLookup, narrow: ClusterLookup): boolean {
  if (wide.namespace !== ALL || narrow.namespace === ALL || wide.reads !== narrow.reads) return false;
  return !READS[wide.reads].isNamed || wide.application === narrow.application;
}

function rulesFor(lookups: ClusterLookup[]): object[] {
  return Object.entries(READS).flatMap(([key, { group, resource, isNamed }]) => {
    const names = lookups.filter(({ reads }) => reads === key).map(({ application }) => application);
    if (names.length === 0) return [];
    const resourceNames = isNamed ? [...new Set(names)].sort() : undefined;
    return [{ apiGroups: [group], resources: [resource], resourceNames, verbs: ["list", "watch"] }];
  });
}

function* grantWarnings(config: FuncConfig, lookups: ClusterLookup[]): Generator<string> {
  const wide = lookups.filter(({ namespace }) => namespace === ALL).map(({ service }) => service);
  if (wide.length > 0)
    yield `The discovery of ${wide.join(", ")} reads all namespaces, so the function gets a cluster-wide permission (a ClusterRole). Name one namespace to narrow it.`;
  if (podOf(config.deploy.patch).automountServiceAccountToken === false)
    yield "deploy.patch turns automountServiceAccountToken off, so discovery cannot log in to the cluster.";
  if (namedAccount(config) === "default")
    yield "Discovery's permissions go to the account `default`, which other pods of the namespace share.";
}
