import type { CliError } from "../errors.ts";
import type { Resource } from "../manifests/resource.ts";
import type { Applied } from "./apply.ts";
import type { Client, Selection } from "./client.ts";
import { deploymentReadiness, deploymentUrl, isCurrentPod } from "./deployment.ts";
import { Mirror } from "./mirror.ts";
import type { Progress } from "./not-ready.ts";
import { conditionOf, isKnativeService, isWorkload, type LiveObject, refOf, SERVING } from "./objects.ts";
import { NAME_LABEL } from "./owned.ts";
import { podTrouble } from "./pods.ts";
import {
  currentRevision,
  type Readiness,
  readinessOf,
  reportsReadiness,
  serviceReadiness,
} from "./readiness.ts";

/** The live state of one deploy. It takes one watch for each kind, however many objects there are. */
export class Rollout {
  readonly #applied: Applied[];
  readonly #mirrors = new Map<string, Mirror>();
  readonly #revisions: Mirror | undefined;
  readonly #pods: Mirror;
  readonly #workload: Resource;
  readonly #resources: Resource[];
  readonly #unrouted: boolean;

  constructor(workload: Resource, applied: Applied[], unrouted: boolean) {
    this.#workload = workload;
    this.#unrouted = unrouted;
    this.#resources = applied.map(({ resource }) => resource);
    this.#applied = applied.filter(
      ({ resource }) => isWorkload(resource) || reportsReadiness(resource.apiVersion),
    );
    for (const { resource } of this.#applied) {
      const key = collectionKey(resource);
      if (this.#mirrors.has(key)) continue;
      const peers = this.#applied.filter((other) => collectionKey(other.resource) === key);
      this.#mirrors.set(
        key,
        new Mirror(
          selectionOf(resource, peers),
          peers.map(({ live }) => live),
        ),
      );
    }
    const { name, namespace } = workload.metadata;
    const isKnative = isKnativeService(workload);
    const labelSelector = `${isKnative ? "serving.knative.dev/service" : NAME_LABEL}=${name}`;
    this.#pods = new Mirror({ apiVersion: "v1", kind: "Pod", namespace, labelSelector }, []);
    if (isKnative)
      this.#revisions = new Mirror({ apiVersion: SERVING, kind: "Revision", namespace, labelSelector }, []);
  }

  async follow(client: Client, signal: AbortSignal, onChange: () => void): Promise<void> {
    await Promise.all([
      ...[...this.#mirrors.values()].map((mirror) => mirror.follow(client, signal, onChange)),
      // Revisions and Pods only sharpen the reason, so a role that cannot read them can still deploy.
      ...[this.#revisions, this.#pods].map((mirror) =>
        mirror?.follow(client, signal, onChange).catch(() => undefined),
      ),
    ]);
  }

  progress(): Progress[] {
    return this.#applied.map(({ resource }): Progress => {
      const live = this.#live(resource);
      if (!live)
        return {
          resource,
          source: resource,
          state: "failed",
          reason: "Deleted",
          message: "it is no longer on the cluster",
        };
      return {
        resource,
        ...(isWorkload(resource) ? this.#workloadReadiness(live) : readinessOf(live)),
      };
    });
  }

  url(): string | undefined {
    if (!isKnativeService(this.#workload)) return deploymentUrl(this.#workload, this.#resources);
    return this.#live(this.#workload)?.status?.url;
  }

  /** The pods of this deploy, those in trouble first. */
  pods(): LiveObject[] {
    const workload = this.#live(this.#workload);
    if (!workload) return [];
    const revision = currentRevision(workload);
    const isCurrent = (pod: LiveObject): boolean =>
      isKnativeService(workload)
        ? revision !== undefined && pod.metadata.labels?.["serving.knative.dev/revision"] === revision
        : isCurrentPod(workload, pod);
    const pods = this.#pods.all().filter((pod) => !pod.metadata.deletionTimestamp && isCurrent(pod));
    return [...pods.filter(podTrouble), ...pods.filter((pod) => !podTrouble(pod))];
  }

  #live(resource: Resource): LiveObject | undefined {
    return this.#mirrors.get(collectionKey(resource))?.get(resource.metadata.name);
  }

  #workloadReadiness(live: LiveObject): Readiness {
    if (
      this.#unrouted &&
      currentRevision(live) &&
      conditionOf(live, "ConfigurationsReady")?.status === "True"
    )
      return { state: "ready", source: live };
    const isKnative = isKnativeService(live);
    const own = isKnative
      ? serviceReadiness(live, (name) => this.#revisions?.get(name))
      : deploymentReadiness(live);
    // A failed Revision repeats its pod's reason. A Deployment never does.
    if (own.state === "ready" || (own.state === "failed" && isKnative)) return own;
    const trouble = this.pods().map(podTrouble)[0];
    if (!trouble) return own;
    return own.state === "failed" ? { ...trouble, state: "failed" } : trouble;
  }

  /** Why the state may be out of date. */
  outage(): CliError | undefined {
    return [...this.#mirrors.values()].find((mirror) => mirror.outage)?.outage;
  }
}

function collectionKey({ apiVersion, kind, metadata }: Resource): string {
  return `${apiVersion} ${kind} ${metadata.namespace}`;
}

/** The narrowest selection that holds all of `peers`, of which `resource` is one. */
function selectionOf(resource: Resource, peers: Applied[]): Selection {
  const { name, ...collection } = refOf(resource);
  if (peers.length === 1) return { ...collection, fieldSelector: `metadata.name=${name}` };
  const sharedLabels = Object.entries(resource.metadata.labels ?? {}).filter(([key, value]) =>
    peers.every(({ live }) => live.metadata.labels?.[key] === value),
  );
  return { ...collection, labelSelector: sharedLabels.map(([key, value]) => `${key}=${value}`).join(",") };
}
