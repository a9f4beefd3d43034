import type { FuncConfig } from "../project/index.ts";
import { secretKeyOf } from "../project/schema/kafka.ts";
import { renderDelivery, subscriberOf } from "./destinations.ts";
import { metadataOf, type Owner, partName } from "./metadata.ts";
import type { Resource } from "./resource.ts";
import { pickVersion, type Serves } from "./served.ts";

const VERSIONS = ["sources.knative.dev/v1", "sources.knative.dev/v1beta1"] as const;
const KEY_TYPE_LABEL = "kafkasources.sources.knative.dev/key-type";

type Source = FuncConfig["deploy"]["kafka"][number];

export function kafkaSources(owner: Owner, serves?: Serves): Resource[] {
  return owner.config.deploy.kafka.map((source) => {
    const { name, bootstrapServers, topics, initialOffset, ordering, consumers, keyType } = source;
    const metadata = metadataOf(owner, partName(owner, name, ["kafka", name]));
    return {
      apiVersion: pickVersion("KafkaSource", VERSIONS, serves),
      kind: "KafkaSource",
      metadata: {
        ...metadata,
        labels: { ...metadata.labels, ...(keyType && { [KEY_TYPE_LABEL]: keyType }) },
      },
      spec: {
        bootstrapServers,
        topics,
        consumerGroup: source.consumerGroup ?? defaultGroup(owner, name),
        initialOffset,
        ordering,
        consumers,
        net: netOf(source),
        delivery: renderDelivery(owner, source.delivery),
        sink: subscriberOf(owner, source.function),
      },
    };
  });
}

function netOf({ sasl, tls }: Source): object | undefined {
  if (!sasl && !tls) return undefined;
  return {
    sasl: sasl && enabled({ user: sasl.user, password: sasl.password, type: sasl.mechanism }),
    tls: tls ? enabled(tls === true ? {} : tls) : undefined,
  };
}

/** Knative fails on a reference to a key that the Secret lacks, so only the keys that were given are named. */
function enabled(templates: Record<string, string | undefined>): object {
  const references = Object.entries(templates).flatMap(([field, template]) =>
    template ? [[field, { secretKeyRef: secretKeyOf(template) }]] : [],
  );
  return { enable: true, ...Object.fromEntries(references) };
}

/**
 * Knative's own default is random, so a recreated source would lose its place. The namespace keeps
 * staging and production from sharing out one topic's records between them.
 */
function defaultGroup({ namespace, config }: Owner, source: string): string {
  return [namespace, config.name, source].filter(Boolean).join(".");
}
