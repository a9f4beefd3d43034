import type { Kafka, TopicPartitionOffset } from "kafkajs";
import { CliError } from "../../errors.ts";

export interface Subscription {
  group: string;
  topics: string[];
  fromBeginning: boolean;
}

/**
 * Checks that the topics exist, and gives the end of each partition where a `latest` group has no
 * place yet. Unless that is committed, a restart would skip whatever had not been delivered.
 */
export async function prepareTopics(
  kafka: Kafka,
  { group, topics, fromBeginning }: Subscription,
): Promise<TopicPartitionOffset[]> {
  const admin = kafka.admin();
  try {
    await admin.connect();
    // Asking for a topic by name makes some brokers create it.
    const existing = await admin.listTopics();
    const missing = topics.filter((topic) => !existing.includes(topic));
    if (missing.length > 0)
      throw new CliError(`Kafka has no topic ${missing.join(" or ")}.`, {
        hint: "Create it, or correct deploy.kafka in func.yaml. Waiting for it.",
      });
    if (fromBeginning) return [];
    const starts: TopicPartitionOffset[] = [];
    for (const { topic, partitions } of await admin.fetchOffsets({ groupId: group, topics })) {
      const unplaced = partitions.filter(({ offset }) => offset === "-1").map(({ partition }) => partition);
      if (unplaced.length === 0) continue;
      for (const { partition, high } of await admin.fetchTopicOffsets(topic))
        if (unplaced.includes(partition)) starts.push({ topic, partition, offset: high });
    }
    return starts;
  } finally {
    await admin.disconnect();
  }
}
