import { Mirror } from "../cluster/mirror.ts";
import { type Condition, conditionOf, type LiveObject, refOf } from "../cluster/objects.ts";
import { CliError } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import { deployerOfLive, findDeployed, type Place, whereIs } from "./deployed.ts";
import { findRevisions, type RevisionSummary, summarizeRevisions } from "./revisions.ts";
import type { History } from "./split.ts";
import { routedTraffic, type TrafficTarget, wantedTraffic, withTags } from "./traffic.ts";

/** A route passes through False on its way, so a failure counts only once it has lasted. */
const GRACE_MS = 2_000;
const CLOCK_TICK_MS = 100;

export async function readHistory(place: Place): Promise<History> {
  const deployed = await findDeployed(place);
  if (deployerOfLive(deployed.workload) === "raw") {
    throw new CliError(
      `${place.name} uses the raw deployer, which has no revisions to share traffic between.`,
      {
        hint: "To go back, deploy the earlier image: func deploy --image IMAGE@sha256:…. Gradual release needs --deployer knative.",
      },
    );
  }
  return { service: deployed.workload, revisions: await findRevisions(deployed) };
}

/**
 * Routes requests to `targets`, keeping tags, and waits until that has happened. A patch, because
 * an apply of the traffic alone would give up every other field that the deploy owns.
 */
export async function setTraffic(
  place: Place,
  { service, revisions }: History,
  targets: TrafficTarget[],
  { timeoutSeconds, reporter }: { timeoutSeconds: number; reporter: Reporter },
): Promise<RevisionSummary[]> {
  const split = targets.map(
    ({ revisionName = "the latest revision", percent }) => `${percent}% to ${revisionName}`,
  );
  reporter.step(`Routing ${split.join(", ")} in ${whereIs(place)}`);
  const patched = await place.cluster.client.patch(refOf(service), {
    spec: { traffic: withTags(targets, service) },
  });
  return summarizeRevisions(await untilRouted(place, patched, timeoutSeconds), revisions);
}

/** Watches the route alone: the Service stays unready while its newest revision is a failed one. */
async function untilRouted(
  { cluster, name }: Place,
  patched: LiveObject,
  seconds: number,
): Promise<LiveObject> {
  const { apiVersion, kind, namespace } = refOf(patched);
  const mirror = new Mirror({ apiVersion, kind, namespace, fieldSelector: `metadata.name=${name}` }, [
    patched,
  ]);
  const wanted = splitKey(wantedTraffic(patched));
  const deadline = performance.now() + seconds * 1000;
  let lastHopeful = performance.now();
  const stop = new AbortController();
  let clock: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const fail = (message: string, hint = "func traffic shows where requests go now."): void =>
        reject(new CliError(message, { hint }));
      const judge = (): void => {
        const service = mirror.get(name);
        const now = performance.now();
        const route = service && currentRoute(service, patched);
        if (route?.status !== "False") lastHopeful = now;
        if (!service) fail(`${name} was deleted meanwhile.`, "Deploy it with func deploy.");
        else if (route && splitKey(wantedTraffic(service)) !== wanted)
          fail(`Something else changed the traffic of ${name} meanwhile.`);
        else if (route?.status === "True" && splitKey(routedTraffic(service)) === wanted) resolve(service);
        else if (now - lastHopeful >= GRACE_MS)
          fail(`The cluster cannot route the traffic: ${causeOf(route)}`);
        else if (now >= deadline) {
          fail(
            `The traffic is not routed after ${seconds} s: ${mirror.outage?.message ?? causeOf(route)}`,
            "The cluster keeps trying; func traffic shows how far it is, and --timeout SECONDS waits longer.",
          );
        }
      };
      clock = setInterval(judge, CLOCK_TICK_MS);
      mirror.follow(cluster.client, stop.signal, judge).catch(reject);
    });
  } finally {
    clearInterval(clock);
    stop.abort();
  }
}

function currentRoute(service: LiveObject, patched: LiveObject): Condition | undefined {
  const isCurrent = (service.status?.observedGeneration ?? 0) >= (patched.metadata.generation ?? 0);
  return isCurrent ? conditionOf(service, "RoutesReady") : undefined;
}

/** Equal for a spec and for the status that fulfils it, which names the latest revision too. */
function splitKey(traffic: TrafficTarget[]): string {
  return traffic
    .filter(({ percent }) => percent)
    .map(({ latestRevision, revisionName, percent }) => `${latestRevision ? "" : revisionName}=${percent}`)
    .sort()
    .join();
}

function causeOf(route: Condition | undefined): string {
  return (
    [route?.reason, route?.message].filter(Boolean).join(": ") || "its controller has not reported on it yet"
  );
}
