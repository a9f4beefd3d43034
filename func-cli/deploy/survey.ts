import { hasStatus } from "../cluster/failures.ts";
import { findGrants } from "../cluster/grants.ts";
import { type Cluster, findOwned } from "../cluster/index.ts";
import { type Collection, groupOf, type LiveObject, refOf } from "../cluster/objects.ts";
import { BINDING_KINDS, servedVersion } from "../cluster/owned.ts";
import type { Resource } from "../manifests/resource.ts";

/** What the namespace holds now. */
export interface Survey {
  /** What the function created, wanted or not. */
  owned: LiveObject[];
  /** Whatever bears the name of a wanted resource, whoever made it, by `identityOf`. */
  existing: Map<string, LiveObject>;
  /** Every binding, whoever made it. */
  bindings: LiveObject[];
  /** The kinds that the user's role may not list. */
  unlisted: Collection[];
}

/** The same in every version of a kind. */
export function identityOf({ apiVersion, kind, metadata }: Resource): string {
  return `${groupOf(apiVersion)}/${kind}/${metadata.namespace ?? ""}/${metadata.name}`;
}

export async function survey(
  cluster: Cluster,
  namespace: string,
  name: string,
  wanted: Resource[],
): Promise<Survey> {
  const unlisted: Collection[] = [];
  const byKind = new Map<string, Resource[]>();
  for (const resource of wanted) {
    const key = `${resource.apiVersion}/${resource.kind}/${resource.metadata.namespace}`;
    byKind.set(key, [...(byKind.get(key) ?? []), resource]);
  }
  const onForbidden = (collection: Collection): void => void unlisted.push(collection);
  const parts = findOwned(cluster, namespace, name, onForbidden);
  const [owned, grants, existing, bindings] = await Promise.all([
    parts,
    findGrants(cluster, namespace, name, parts, onForbidden),
    Promise.all([...byKind.values()].map((resources) => readAll(cluster, resources))),
    Promise.all(
      BINDING_KINDS.map(async (versions) => {
        const served = await servedVersion(cluster, versions);
        return (served && (await listIfAllowed(cluster, { ...served, namespace }))) ?? [];
      }),
    ),
  ]);
  return {
    owned: [...owned, ...grants],
    existing: new Map(existing.flat().map((object) => [identityOf(object), object])),
    bindings: bindings.flat(),
    unlisted,
  };
}

/** Takes one request for resources of one kind, unless the role allows no list. */
async function readAll(cluster: Cluster, resources: Resource[]): Promise<LiveObject[]> {
  const [first, second] = resources;
  const listed = first && second && (await listIfAllowed(cluster, refOf(first)));
  if (listed) return listed;
  const found = await Promise.all(resources.map((resource) => cluster.client.get(refOf(resource))));
  return found.filter((object) => object !== undefined);
}

async function listIfAllowed(cluster: Cluster, collection: Collection): Promise<LiveObject[] | undefined> {
  try {
    return (await cluster.client.list(collection)).items;
  } catch (error) {
    if (hasStatus(error, 403)) return undefined;
    throw error;
  }
}
