import type { Batch, KafkaMessage } from "kafkajs";
import type { KafkaRecord } from "./record.ts";

/** How many of a partition's records an unordered source has under way. */
const UNORDERED_AT_ONCE = 50;

export interface BatchWork {
  isOrdered: boolean;
  /** Settles when the record is delivered, dead-lettered or dropped. */
  deliver(record: KafkaRecord, signal: AbortSignal): Promise<unknown>;
  /** Takes the offset of the first record that is not done. */
  commit(offset: string): Promise<void>;
  signal: AbortSignal;
}

/** Delivers one partition's records. No commit passes a record that is still under way. */
export async function deliverBatch(
  { topic, partition, messages }: Pick<Batch, "topic" | "partition" | "messages">,
  { isOrdered, deliver, commit, signal }: BatchWork,
): Promise<void> {
  const waiting = messages.entries();
  const done = new Set<number>();
  let firstOpen = 0;
  let committed = 0;
  let commits = Promise.resolve();

  async function commitDone(): Promise<void> {
    if (committed === firstOpen) return;
    committed = firstOpen;
    await commit(String(BigInt((messages[committed - 1] as KafkaMessage).offset) + 1n));
  }

  async function work(): Promise<void> {
    for (const [index, message] of waiting) {
      if (signal.aborted) return;
      await deliver(recordOf(topic, partition, message), signal);
      // A delivery that was cut short settles too.
      if (signal.aborted) return;
      done.add(index);
      while (done.delete(firstOpen)) firstOpen++;
      commits = commits.then(commitDone);
    }
  }

  try {
    await Promise.all(Array.from({ length: isOrdered ? 1 : UNORDERED_AT_ONCE }, work));
  } finally {
    await commits;
  }
}

function recordOf(topic: string, partition: number, message: KafkaMessage): KafkaRecord {
  const { offset, timestamp, key, value, headers = {} } = message;
  return {
    topic,
    partition,
    offset,
    timestamp: Number(timestamp),
    key,
    value,
    // A repeated header comes as a list, and its last value counts.
    headers: Object.entries(headers).map(([name, sent]) => [name, String([sent].flat().at(-1) ?? "")]),
  };
}
