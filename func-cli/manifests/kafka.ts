import { renderDelivery, subscriberOf } from "./destinations.ts";
import { metadataOf, type Owner, partName } from "./metadata.ts";
import type { Resource } from "./resource.ts";
import { pickVersion, type Serves } from "./served.ts";

const VERSIONS = ["sources.knative.dev/v1", "sources.knative.dev/v1beta1"] as const;

export function kafkaSources(owner: Owner, serves?: Serves): Resource[] {
  return owner.config.deploy.kafka.map((source) => ({
    apiVersion: pickVersion("KafkaSource", VERSIONS, serves),
    kind: "KafkaSource",
    metadata: metadataOf(owner, partName(owner, source.name, ["kafka", source.name])),
    spec: {
      bootstrapServers: source.bootstrapServers,
      topics: source.topics,
      consumerGroup: source.consumerGroup ?? defaultGroup(owner, source.name),
      delivery: renderDelivery(source.delivery),
      sink: subscriberOf(owner, source.function),
    },
  }));
}

/**
 * Knative's own default is random, so a recreated source would lose its place. The namespace keeps
 * staging and production from sharing out one topic's records between them.
 */
function defaultGroup({ namespace, config }: Owner, source: string): string {
  return [namespace, config.name, source].filter(Boolean).join(".");
}
