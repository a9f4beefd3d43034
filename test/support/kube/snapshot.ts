const UUID = /[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;
const VOLATILE = [
  "resourceVersion",
  "generation",
  "creationTimestamp",
  "time",
  "clusterIP",
  // The annotation is compared, but not whether a client has since repeated it.
  "f:serving.knative.dev/creator",
];

export const idOf = ({ apiVersion, kind, metadata }) =>
  `${apiVersion} ${kind} ${metadata.namespace ?? ""}/${metadata.name}`;

/** What clients wrote, and how it fares, in a form that is equal between clusters with different histories. */
export function snapshot(cluster, { anyRevision = false } = {}) {
  const objects = cluster.all();
  const names = new Map(
    objects.map((object) => [object.metadata.uid, `uid of ${object.kind} ${object.metadata.name}`]),
  );
  const isDerived = ({ metadata }) => metadata.managedFields?.some(({ manager }) => manager === "controller");
  const entries = objects
    .filter((object) => !isDerived(object))
    .map(({ status, ...object }) => {
      const ready = status?.conditions?.find(({ type }) => type === "Ready")?.status;
      const text = JSON.stringify(
        {
          ...object,
          ready,
          routed: status?.traffic?.map((target) =>
            anyRevision && target.revisionName === status.latestCreatedRevisionName
              ? { ...target, revisionName: "the latest" }
              : target,
          ),
        },
        (key, value) => (VOLATILE.includes(key) ? undefined : value),
      );
      return [idOf(object), JSON.parse(text.replace(UUID, (uid) => `${names.get(uid) ?? "uid of nothing"}`))];
    });
  return Object.fromEntries(entries);
}
