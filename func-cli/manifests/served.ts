/** Whether the cluster has this kind in this version. */
export type Serves = (apiVersion: string, kind: string) => boolean;

/** The first version that is served. With no cluster to ask, or none served, the first of all. */
export function pickVersion(kind: string, versions: readonly [string, ...string[]], serves?: Serves): string {
  return versions.find((version) => serves?.(version, kind)) ?? versions[0];
}
