import { groupOf, isKnativeService, type LiveObject, valueAt } from "../cluster/objects.ts";
import type { Resource } from "../manifests/resource.ts";

interface Named {
  name: string;
}

interface Template {
  metadata?: { labels?: Record<string, string> };
  spec: { volumes?: Named[]; containers: { env?: Named[]; volumeMounts?: Named[]; envFrom?: object[] }[] };
}

interface WorkloadSpec {
  selector?: { matchLabels?: Record<string, string> };
  template: Template;
}

/** How to recognise what one binding put into a pod template. */
interface Injection {
  variables: string[];
  isVolume(name: string): boolean;
  /** The Secret that it adds to envFrom. */
  secret?: unknown;
}

/** `resource`, with what an apply must repeat from the live object so as not to remove or change it. */
export function carryOver(resource: Resource, live: LiveObject, bindings: LiveObject[]): Resource {
  const result = structuredClone(resource);
  // Dropping our last annotation would drop the whole map, and Knative refuses to lose this one.
  for (const [key, value] of Object.entries(live.metadata.annotations ?? {})) {
    if (key.endsWith(".knative.dev/creator"))
      result.metadata.annotations = { ...result.metadata.annotations, [key]: value };
  }
  const [spec, liveSpec] = [result.spec, live.spec] as [WorkloadSpec, WorkloadSpec];
  if (resource.kind === "Deployment") keepSelector(spec, liveSpec);
  if (isKnativeService(resource)) {
    const injections = bindings.filter((binding) => targets(binding, live)).map(injectionOf);
    keepInjected(spec.template, liveSpec.template, injections);
  }
  return result;
}

/** A selector cannot change, and the upstream `func` chose another. */
function keepSelector(spec: WorkloadSpec, { selector }: WorkloadSpec): void {
  const { metadata } = spec.template;
  spec.selector = selector;
  spec.template.metadata = { ...metadata, labels: { ...metadata?.labels, ...selector?.matchLabels } };
}

/** In Knative's schema an apply replaces `containers` whole. A Deployment's merge by name. */
function keepInjected({ spec }: Template, { spec: live }: Template, injections: Injection[]): void {
  const isVolume = ({ name }: Named): boolean => injections.some((injection) => injection.isVolume(name));
  const isVariable = ({ name }: Named): boolean =>
    injections.some(({ variables }) => variables.includes(name));
  const isSecret = (source: object): boolean =>
    injections.some(({ secret }) => secret && secret === valueAt(source, "secretRef", "name"));
  append(spec, "volumes", live.volumes?.filter(isVolume));
  for (const [index, container] of spec.containers.entries()) {
    const { env, volumeMounts, envFrom } = live.containers[index] ?? {};
    append(container, "env", env?.filter(isVariable));
    append(container, "volumeMounts", volumeMounts?.filter(isVolume));
    append(container, "envFrom", envFrom?.filter(isSecret));
  }
}

/** At the end, where controllers put them: another order would be another revision. */
function append<Key extends string>(
  parent: { [key in Key]?: object[] },
  key: Key,
  items: object[] = [],
): void {
  const own = parent[key] ?? [];
  const names = own.map((item) => valueAt(item, "name")).filter(Boolean);
  const added = items.filter((item) => !names.includes(valueAt(item, "name")));
  if (added.length > 0) parent[key] = [...own, ...added];
}

function targets({ spec }: LiveObject, workload: LiveObject): boolean {
  const target = valueAt(spec, "subject") ?? valueAt(spec, "workload") ?? valueAt(spec, "application");
  const name = valueAt(target, "name");
  if (name) return name === workload.metadata.name;
  const labels =
    valueAt(target, "selector", "matchLabels") ?? valueAt(target, "labelSelector", "matchLabels");
  return Object.entries(labels ?? {}).every(([key, value]) => workload.metadata.labels?.[key] === value);
}

function injectionOf({ apiVersion, kind, metadata, spec, status }: LiveObject): Injection {
  if (kind === "SinkBinding") {
    return {
      variables: ["K_SINK", "K_CE_OVERRIDES", "K_CA_CERTS"],
      isVolume: (name: string): boolean => name === "oidc-token" || name.startsWith("kne-bundle-"),
    };
  }
  const mapped = (valueAt(spec, "env") ?? []) as Named[];
  const volume =
    groupOf(apiVersion) === "servicebinding.io" ? `servicebinding-${metadata.uid}` : metadata.name;
  return {
    variables: ["SERVICE_BINDING_ROOT", ...mapped.map(({ name }) => name)],
    isVolume: (name: string): boolean => name === volume,
    secret: valueAt(status, "secret"),
  };
}
