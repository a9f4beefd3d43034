import { setTimeout as sleep } from "node:timers/promises";
import type { Kafka } from "kafkajs";
import { messageOf } from "../../errors.ts";
import type { Reporter } from "../../reporter.ts";
import type { KafkaSource, Mesh } from "../eventing/index.ts";
import { troubleOf } from "./failure.ts";
import { localGroup } from "./group.ts";
import { consumeInGroup, type Membership } from "./membership.ts";
import { binaryMessage, eventOf, type KafkaRecord } from "./record.ts";

export interface SourceSetting {
  kafka: Kafka;
  bootstrap: string;
  mesh: Pick<Mesh, "deliverFrom">;
  reporter: Reporter;
}

const RECONNECT_MS = 1000;

/** Consumes for one source until `signal`. A trouble is told once, and outlasted if it can be. */
export async function runSource(
  source: KafkaSource,
  { kafka, bootstrap, mesh, reporter }: SourceSetting,
  signal: AbortSignal,
): Promise<void> {
  const { topics } = source;
  const label = `Kafka source ${source.project}/${source.name}`;
  const group = localGroup(source);
  const told = new Set<string>();
  const member: Membership = {
    group,
    topics,
    fromBeginning: source.initialOffset === "earliest",
    isOrdered: source.ordering === "ordered",
    deliver: (record: KafkaRecord, revoked: AbortSignal): Promise<unknown> =>
      mesh.deliverFrom(source, binaryMessage(eventOf(record, source)), revoked),
    onReady: (): void => {
      told.clear();
      reporter.step(`${label} reads ${topics.join(", ")} at ${bootstrap}, in the group ${group}.`);
    },
    onCommitFailure: (error: unknown): void =>
      reporter.warn(`${label} could not commit, so a record may come again: ${messageOf(error)}`),
  };
  while (!signal.aborted) {
    try {
      await consumeInGroup(kafka, member, signal);
    } catch (error) {
      if (signal.aborted) return;
      const { message, isFinal } = troubleOf(error, bootstrap, topics);
      if (!told.has(message)) reporter.warn(`${label}: ${message}`);
      told.add(message);
      if (isFinal) return;
      await sleep(RECONNECT_MS, undefined, { signal }).catch((): void => {});
    }
  }
}
