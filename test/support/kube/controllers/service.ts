import { equal, ownerReference } from "../objects.ts";
import { failed, isNew, isReady, passed, pending, readyCondition, withReady } from "./conditions.ts";

const SERVING = "serving.knative.dev";
const findRevision = (world, service, name) =>
  world.find(`${SERVING}/v1`, "Revision", service.metadata.namespace, name);

/** The name of the Revision for the current template, which is created if need be. */
function ensureRevision(service, world) {
  const { name, namespace, uid } = service.metadata;
  const { template } = service.spec;
  const memory = world.memory(service);
  if (!equal(memory.template, template)) Object.assign(memory, { template, count: (memory.count ?? 0) + 1 });
  const revisionName = template.metadata?.name ?? `${name}-${String(memory.count).padStart(5, "0")}`;
  if (findRevision(world, service, revisionName)) return revisionName;
  const labels = {
    ...template.metadata?.labels,
    [`${SERVING}/service`]: name,
    [`${SERVING}/serviceUID`]: uid,
    [`${SERVING}/configuration`]: name,
    [`${SERVING}/configurationGeneration`]: String(memory.count),
  };
  world.create({
    apiVersion: `${SERVING}/v1`,
    kind: "Revision",
    metadata: {
      name: revisionName,
      namespace,
      labels,
      annotations: template.metadata?.annotations,
      ownerReferences: [ownerReference(service)],
    },
    spec: template.spec,
  });
  return revisionName;
}

function configurationCondition(service, revision) {
  const { name, labels } = revision.metadata;
  if (
    labels?.[`${SERVING}/serviceUID`] !== service.metadata.uid ||
    !equal(revision.spec, service.spec.template.spec)
  )
    return failed("RevisionNameTaken", `revisions.${SERVING} "${name}" already exists`);
  const ready = readyCondition(revision);
  if (ready?.status === "False")
    return failed("RevisionFailed", `Revision "${name}" failed with message: ${ready.message}.`);
  return isReady(revision) ? passed : pending();
}

function routeCondition(service, world, traffic, configuration) {
  for (const { revisionName } of traffic) {
    const subject = revisionName ? `Revision "${revisionName}"` : `Configuration "${service.metadata.name}"`;
    if (!revisionName && configuration.status === "False")
      return failed("RevisionMissing", `${subject} does not have any ready Revision.`);
    if (!revisionName)
      return pending("RevisionMissing", `${subject} is waiting for a Revision to become ready.`);
    const revision = findRevision(world, service, revisionName);
    if (!revision) return failed("RevisionMissing", `${subject} referenced in traffic not found.`);
    if (readyCondition(revision)?.status === "False")
      return failed("RevisionMissing", `${subject} failed to become ready.`);
    if (!isReady(revision)) return pending("RevisionMissing", `${subject} is not yet ready.`);
  }
  return passed;
}

/** Knative takes the core Service of the same name, which inherits the labels. */
function placeholderCondition(service, world) {
  const { name, namespace, labels, uid } = service.metadata;
  const placeholder =
    world.find("v1", "Service", namespace, name) ??
    world.create({
      apiVersion: "v1",
      kind: "Service",
      metadata: {
        name,
        namespace,
        labels: { ...labels, [`${SERVING}/route`]: name, [`${SERVING}/service`]: name },
        ownerReferences: [ownerReference(service)],
      },
      spec: { type: "ExternalName", externalName: "kourier-internal.kourier-system.svc.cluster.local" },
    });
  return placeholder.metadata.ownerReferences?.[0].uid === uid
    ? passed
    : failed("NotOwned", `There is an existing placeholder Service "${name}" that we do not own.`);
}

/** Plays the Service, Configuration and Route controllers in one. */
export function reconcileService(service, world) {
  const { name, namespace, labels } = service.metadata;
  if (isNew(service)) {
    const outOfDate = (part) =>
      pending("OutOfDate", `The ${part} is still working to reflect the latest desired specification.`);
    return {
      ...service.status,
      conditions: withReady({
        ConfigurationsReady: outOfDate("Configuration"),
        RoutesReady: outOfDate("Route"),
      }),
    };
  }
  const latestCreatedRevisionName = ensureRevision(service, world);
  const configuration = configurationCondition(
    service,
    findRevision(world, service, latestCreatedRevisionName),
  );
  const latestReadyRevisionName =
    configuration === passed ? latestCreatedRevisionName : service.status.latestReadyRevisionName;

  const domain =
    labels?.["networking.knative.dev/visibility"] === "cluster-local" ? "svc.cluster.local" : "example.com";
  const host = `${name}.${namespace}.${domain}`;
  const urlOf = (revisionName) => {
    const revision = findRevision(world, service, revisionName);
    return revision && world.memory(revision).outcome?.url;
  };
  const traffic = service.spec.traffic.map((target) => {
    const revisionName = target.revisionName ?? latestReadyRevisionName;
    return {
      ...target,
      revisionName,
      url: target.tag && (urlOf(revisionName) ?? `http://${target.tag}-${host}`),
    };
  });
  const targets = routeCondition(service, world, traffic, configuration);
  const route = targets === passed ? placeholderCondition(service, world) : targets;
  const routed = route === passed ? traffic : service.status.traffic;
  const busiest = routed?.toSorted((a, b) => b.percent - a.percent)[0];
  return {
    latestCreatedRevisionName,
    latestReadyRevisionName,
    url: urlOf(busiest?.revisionName) ?? `http://${host}`,
    address: routed && { url: `http://${name}.${namespace}.svc.cluster.local` },
    traffic: routed,
    // The route comes first: when a first Revision fails, Ready says only RevisionMissing.
    conditions: withReady({ RoutesReady: route, ConfigurationsReady: configuration }),
  };
}
