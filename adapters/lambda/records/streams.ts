import { utf8Text } from "../../../runtime/data/bytes.ts";
import { base64Data, type EventInput } from "../../../runtime/event/binary.ts";
import type { Limits } from "../../../runtime/settings.ts";
import { percentEncode } from "../text.ts";
import { type MessageHeaders, readMessage, timeOf } from "./message.ts";
import type { SourceRecord } from "./record.ts";

interface KinesisData {
  data?: string;
  partitionKey?: string;
  sequenceNumber?: string;
  approximateArrivalTimestamp?: number;
}

/** EventBridge Pipes puts the members of `kinesis` on the record itself. */
interface KinesisRecord extends KinesisData {
  eventID?: string;
  eventSourceARN?: string;
  kinesis?: KinesisData;
}

interface KafkaRecord {
  topic: string;
  partition: number;
  offset: number;
  timestamp?: number;
  key?: string | null;
  value?: string | null;
  /** Each value is a list of signed bytes. */
  headers?: Record<string, number[] | null>[];
}

/** Lambda gives one invocation the records of one shard, so they are one lane. */
export function kinesisRecord(raw: KinesisRecord): SourceRecord {
  const { data, partitionKey, sequenceNumber, approximateArrivalTimestamp } = raw.kinesis ?? raw;
  return {
    raw,
    itemIdentifier: sequenceNumber,
    sourceArn: raw.eventSourceARN,
    lane: "shard",
    read: (limits: Limits): EventInput =>
      readMessage(
        base64Data(data, "the record's data"),
        [],
        {
          id: raw.eventID ?? sequenceNumber,
          source: raw.eventSourceARN ?? "aws:kinesis",
          type: "com.amazonaws.kinesis.record",
          time: timeOf(Math.round(Number(approximateArrivalTimestamp) * 1000)),
          partitionkey: partitionKey,
        },
        limits,
      ),
  };
}

/** The attributes are those of Knative's KafkaSource, so that one trigger serves on both. */
export function kafkaRecord(raw: KafkaRecord, clusterArn?: string): SourceRecord {
  const { topic, partition, offset } = raw;
  const lane = `${topic}-${partition}`;
  return {
    raw,
    itemIdentifier: { partition: lane, offset },
    sourceArn: clusterArn,
    lane,
    read: (limits: Limits): EventInput =>
      readMessage(
        base64Data(raw.value ?? "", "the record's value"),
        kafkaHeaders(raw),
        {
          id: `partition:${partition}/offset:${offset}`,
          source: `${clusterArn ?? "kafka"}#${percentEncode(topic)}`,
          type: "dev.knative.kafka.event",
          subject: `partition:${partition}#${offset}`,
          time: timeOf(raw.timestamp),
          key: utf8Text(Buffer.from(raw.key ?? "", "base64")),
        },
        limits,
      ),
  };
}

function kafkaHeaders({ headers }: KafkaRecord): MessageHeaders {
  return (headers ?? [])
    .flatMap((header) => Object.entries(header))
    .map(([name, bytes]) => [name, bytes ? Uint8Array.from(bytes) : undefined]);
}
