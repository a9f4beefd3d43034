import type { MarkerInfo } from "../../runtime/marker-info.ts";
import type { Owner } from "./metadata.ts";
import { ANY_TYPE } from "./triggers.ts";

/** What a cluster would accept, but the author is unlikely to mean. */
export function warningsFor(owner: Owner, markers: readonly MarkerInfo[]): string[] {
  return [...brokerWarnings(owner, markers), ...kafkaWarnings(owner), ...expansionWarnings(owner)];
}

function* brokerWarnings({ config: { deploy } }: Owner, markers: readonly MarkerInfo[]): Generator<string> {
  if (!deploy.broker) return;
  if (markers.length === 0) yield "deploy.broker is set, but there is no function to make a Trigger for.";
  for (const marker of markers) {
    const takers = markers.filter((other) => takesReply(other, marker));
    const typed = takers.filter(({ trigger }) => trigger !== ANY_TYPE);
    if ((typed.length > 0 ? typed : takers).includes(marker)) {
      yield `A reply from ${marker.name} (type ${marker.responseType}) would trigger it again. Return nothing, or narrow its trigger.`;
    }
  }
  for (const [index, { source, filters, function: receiver }] of deploy.subscriptions.entries()) {
    if (source !== deploy.broker || Array.isArray(filters)) continue;
    const twin = markers.find(
      ({ name, trigger, attributes }) =>
        trigger === filters.type &&
        name === (receiver ?? name) &&
        Object.entries(attributes).every(([key, value]) => (filters[key] || value) === value),
    );
    if (twin) {
      yield `deploy.subscriptions[${index}] overlaps the Trigger that deploy.broker makes for ${twin.name}: ${twin.trigger} events can arrive twice.`;
    }
  }
}

function takesReply({ trigger, attributes }: MarkerInfo, sender: MarkerInfo): boolean {
  const reply: Record<string, string> = { type: sender.responseType, source: sender.responseSource };
  const typeMatches = trigger === ANY_TYPE || trigger === reply.type;
  return typeMatches && Object.entries(attributes).every(([key, value]) => reply[key] === value);
}

function* kafkaWarnings({ config, namespace }: Owner): Generator<string> {
  for (const { name, consumerGroup, delivery } of config.deploy.kafka) {
    if (delivery && delivery.retry === undefined) {
      yield `The Kafka source ${name} will not retry: a delivery block replaces Knative's defaults. Set delivery.retry.`;
    }
    if (!consumerGroup && !namespace) {
      yield `With no namespace, the Kafka source ${name} gets another consumer group than func deploy gives it. Set its consumerGroup, or pass --namespace.`;
    }
  }
}

function* expansionWarnings({ config: { run } }: Owner): Generator<string> {
  for (const { name, value } of run.envs) {
    const used = run.envs.find((other) => other.name && value.includes(`$(${other.name})`));
    if (used) yield `${name} in run.envs is passed as it is written: $(${used.name}) is not expanded.`;
  }
}
