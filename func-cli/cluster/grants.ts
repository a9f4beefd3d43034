import { ALL, HOME_LABEL, RBAC, SCOPES_ANNOTATION } from "../manifests/grants.ts";
import type { Cluster } from "./connect.ts";
import { hasStatus } from "./failures.ts";
import type { Collection, LiveObject } from "./objects.ts";
import { isOwnedBy, NAME_LABEL } from "./owned.ts";

/**
 * The account, roles and bindings that were made for a function's discovery, wherever they lie.
 * Most deployers may list no roles, so `onForbidden` hears only of places that the workload names.
 */
export async function findGrants(
  cluster: Cluster,
  home: string,
  name: string,
  parts: Promise<LiveObject[]>,
  onForbidden: (collection: Collection) => void,
): Promise<LiveObject[]> {
  const labelSelector = `${NAME_LABEL}=${name}`;
  const scopes = async (): Promise<string[]> =>
    (await parts).flatMap(({ metadata }) => metadata.annotations?.[SCOPES_ANNOTATION]?.split(",") ?? []);
  const list = async (collection: Collection, scope?: string): Promise<LiveObject[] | undefined> => {
    if (!(await cluster.serves(collection))) return [];
    try {
      return (await cluster.client.list({ ...collection, labelSelector })).items;
    } catch (error) {
      if (!hasStatus(error, 403)) throw error;
      if (scope && (await scopes()).includes(scope)) onForbidden(collection);
      return undefined;
    }
  };
  const anywhere = async (kind: string): Promise<LiveObject[]> => {
    const everywhere = await list({ apiVersion: RBAC, kind });
    if (everywhere) return everywhere;
    const namespaces = [...new Set([home, ...(await scopes())])].filter((scope) => scope !== ALL);
    const lists = namespaces.map((namespace) => list({ apiVersion: RBAC, kind, namespace }, namespace));
    return (await Promise.all(lists)).flatMap((items) => items ?? []);
  };
  const found = await Promise.all([
    anywhere("RoleBinding"),
    list({ apiVersion: RBAC, kind: "ClusterRoleBinding" }, ALL),
    anywhere("Role"),
    list({ apiVersion: RBAC, kind: "ClusterRole" }, ALL),
    list({ apiVersion: "v1", kind: "ServiceAccount", namespace: home }, home),
  ]);
  const isFromHome = ({ metadata }: LiveObject): boolean =>
    (metadata.labels?.[HOME_LABEL] ?? metadata.namespace) === home;
  return found.flatMap((items) => items ?? []).filter((each) => isOwnedBy(each, name) && isFromHome(each));
}
