import type { MarkerInfo } from "../../runtime/marker-info.ts";
import type { Owner } from "./metadata.ts";
import { replyLoopWarnings } from "./reply-loops.ts";

/** What a cluster would accept, but the author is unlikely to mean. */
export function warningsFor(owner: Owner, markers: readonly MarkerInfo[]): string[] {
  return [
    ...replyLoopWarnings(owner.config, markers),
    ...brokerWarnings(owner, markers),
    ...kafkaWarnings(owner),
    ...expansionWarnings(owner),
  ];
}

function* brokerWarnings({ config: { deploy } }: Owner, markers: readonly MarkerInfo[]): Generator<string> {
  if (!deploy.broker) {
    if (deploy.delivery)
      yield "deploy.delivery has no effect without deploy.broker. Give each source its own delivery.";
    return;
  }
  if (markers.length === 0) yield "deploy.broker is set, but there is no function to make a Trigger for.";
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

function* kafkaWarnings({ config, namespace }: Owner): Generator<string> {
  for (const { name, consumerGroup, delivery, sasl, tls } of config.deploy.kafka) {
    if (delivery && delivery.retry === undefined) {
      yield `The Kafka source ${name} will not retry: a delivery block replaces Knative's defaults. Set delivery.retry.`;
    }
    if (delivery?.retry && !delivery.backoffPolicy && !delivery.backoffDelay) {
      yield `The Kafka source ${name} will retry without a pause: a delivery block replaces Knative's defaults. Set delivery.backoffDelay.`;
    }
    if (sasl && !sasl.mechanism && !tls) {
      yield `The Kafka source ${name} sends its password unencrypted (SASL PLAIN). Set tls: true.`;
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
