import { setMaxListeners } from "node:events";
import type { EachBatchPayload, Kafka } from "kafkajs";
import { type BatchWork, deliverBatch } from "./batch.ts";
import { prepareTopics, type Subscription } from "./topics.ts";

export interface Membership extends Subscription, Pick<BatchWork, "isOrdered" | "deliver"> {
  onReady(): void;
  onCommitFailure(error: unknown): void;
}

/** The shortest that brokers allow by default, so that a killed run soon gives up its partitions. */
const SESSION_MS = 6000;

/** Stays in the group until `signal`. Rejects when the connection or the client fails. */
export async function consumeInGroup(kafka: Kafka, member: Membership, signal: AbortSignal): Promise<void> {
  const { group, topics, fromBeginning, isOrdered, deliver } = member;
  const starts = await prepareTopics(kafka, member);
  if (signal.aborted) return;
  const consumer = kafka.consumer({
    groupId: group,
    sessionTimeout: SESSION_MS,
    heartbeatInterval: SESSION_MS / 6,
    maxWaitTimeInMs: 200,
    allowAutoTopicCreation: false,
    retry: { retries: 2, restartOnFailure: async (): Promise<boolean> => false },
  });
  const underWay = new Set<Promise<void>>();
  let assignment = new AbortController();
  let placed: Promise<void> | undefined;
  let failure: unknown;
  let end = (): void => {};
  const ended = new Promise<void>((resolve) => {
    end = (): void => {
      assignment.abort();
      resolve();
    };
  });
  const fail = (error: unknown): void => {
    failure ??= error;
    end();
  };

  // Returns at once, with the partition paused. So the client goes on with its heartbeats and the
  // other partitions, however long a delivery is retried.
  async function eachBatch({ batch, pause }: EachBatchPayload): Promise<void> {
    const { topic, partition } = batch;
    const { signal: revoked } = assignment;
    const resume = pause();
    const commit = (offset: string): Promise<void> =>
      consumer.commitOffsets([{ topic, partition, offset }]).catch(member.onCommitFailure);
    const work: Promise<void> = Promise.resolve(placed)
      .then(() => deliverBatch(batch, { isOrdered, deliver, commit, signal: revoked }))
      .catch((error) => (revoked.aborted ? undefined : fail(error)))
      .then(resume)
      .catch(fail)
      .finally(() => underWay.delete(work));
    underWay.add(work);
  }

  consumer.on(consumer.events.CRASH, ({ payload }) => fail(payload.error));
  // After a rebalance the client reads again from the last commit.
  consumer.on(consumer.events.GROUP_JOIN, () => {
    assignment.abort();
    if (signal.aborted || failure) return;
    assignment = new AbortController();
    setMaxListeners(0, assignment.signal);
  });
  signal.addEventListener("abort", end);
  try {
    await consumer.connect();
    await consumer.subscribe({ topics, fromBeginning });
    if (signal.aborted) return;
    const joined = consumer.run({ autoCommit: false, eachBatch });
    for (const start of starts) consumer.seek(start);
    placed = joined.then(() => (failure || !starts[0] ? undefined : consumer.commitOffsets(starts)));
    await placed;
    if (!failure && !signal.aborted) member.onReady();
    await ended;
    if (failure) throw failure;
  } finally {
    signal.removeEventListener("abort", end);
    end();
    await Promise.all(underWay);
    await consumer.disconnect();
  }
}
