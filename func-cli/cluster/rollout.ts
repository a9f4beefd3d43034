import type { CliError } from "../errors.ts";
import type { Resource } from "../manifests/resource.ts";
import type { Applied } from "./apply.ts";
import type { Client, Selection } from "./client.ts";
import { Mirror } from "./mirror.ts";
import type { Progress } from "./not-ready.ts";
import { isKnativeService, type LiveObject, refOf, SERVING } from "./objects.ts";
import { readinessOf, reportsReadiness, serviceReadiness } from "./readiness.ts";

/** The live state of one deploy. It takes one watch for each kind, however many objects there are. */
export class Rollout {
  readonly #applied: Applied[];
  readonly #mirrors = new Map<string, Mirror>();
  readonly #revisions: Mirror;

  constructor(service: Resource, applied: Applied[]) {
    this.#applied = applied.filter(({ resource }) => reportsReadiness(resource.apiVersion));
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
    const { name, namespace } = service.metadata;
    const labelSelector = `serving.knative.dev/service=${name}`;
    this.#revisions = new Mirror({ apiVersion: SERVING, kind: "Revision", namespace, labelSelector }, []);
  }

  async follow(client: Client, signal: AbortSignal, onChange: () => void): Promise<void> {
    await Promise.all([
      ...[...this.#mirrors.values()].map((mirror) => mirror.follow(client, signal, onChange)),
      // Revisions only sharpen the reason, so a role that cannot read them can still deploy.
      this.#revisions.follow(client, signal, onChange).catch(() => undefined),
    ]);
  }

  progress(): Progress[] {
    const findRevision = (name: string): LiveObject | undefined => this.#revisions.get(name);
    return this.#applied.map(({ resource }): Progress => {
      const live = this.#mirrors.get(collectionKey(resource))?.get(resource.metadata.name);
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
        ...(isKnativeService(resource) ? serviceReadiness(live, findRevision) : readinessOf(live)),
      };
    });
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
