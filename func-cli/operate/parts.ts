import { findGrants } from "../cluster/grants.ts";
import type { Collection, LiveObject } from "../cluster/objects.ts";
import { findOwned } from "../cluster/owned.ts";
import type { Reporter } from "../reporter.ts";
import type { Place } from "./deployed.ts";
import { hostUrls } from "./urls.ts";

interface Reference {
  kind?: string;
  name?: string;
}

/** The fields, over all kinds, that say what a part connects. */
interface PartSpec {
  broker?: string;
  filter?: { attributes?: Record<string, string> };
  filters?: object[];
  topics?: string[];
  consumerGroup?: string;
  schedule?: string;
  timezone?: string;
  channel?: Reference;
  sink?: { ref?: Reference; uri?: string };
  service?: Reference;
  services?: Reference[];
}

const DETAILS: Record<string, (spec: PartSpec) => (string | undefined)[]> = {
  Trigger: ({ broker, filter, filters }) => [
    `broker ${broker}`,
    ...(filters?.length
      ? filters.map((dialect) => JSON.stringify(dialect))
      : Object.entries(filter?.attributes ?? {}).map((pair) => pair.join("="))),
  ],
  KafkaSource: ({ topics = [], consumerGroup }) => [
    `topics ${topics.join(" ")}`,
    consumerGroup && `group ${consumerGroup}`,
  ],
  PingSource: ({ schedule, timezone }) => [schedule, timezone],
  Subscription: ({ channel }) => [`channel ${channel?.name}`],
  SinkBinding: ({ sink }) => [`to ${sink?.ref ? named(sink.ref) : sink?.uri}`],
  ServiceBinding: ({ service, services = [] }) => (service ? [service] : services).map(named),
};

/** All that the function created, with a warning if the user's role hides some of it. */
export async function findParts(
  { cluster, namespace, name }: Place,
  reporter: Reporter,
): Promise<LiveObject[]> {
  const hidden = new Set<string>();
  const onForbidden = ({ kind }: Collection): void => void hidden.add(kind);
  const owned = findOwned(cluster, namespace, name, onForbidden);
  const parts = await Promise.all([owned, findGrants(cluster, namespace, name, owned, onForbidden)]);
  if (hidden.size > 0)
    reporter.warn(
      `You may not list these kinds, so any that ${name} has are left out: ${[...hidden].sort().join(", ")}.`,
    );
  return parts.flat();
}

/** In a few words, what a Trigger, source, binding or host connects the function to. */
export function detailOf(part: LiveObject): string {
  const details = DETAILS[part.kind]?.((part.spec ?? {}) as PartSpec) ?? hostUrls(part);
  return details.filter(Boolean).join(", ");
}

/** The Knative Service, or the raw deployer's Deployment and Service. */
export function isWorkloadPart({ kind }: LiveObject): boolean {
  return kind === "Service" || kind === "Deployment";
}

function named({ kind, name }: Reference): string {
  return [kind, name].filter(Boolean).join(" ");
}
