import type { EventInput } from "../../../runtime/event/binary.ts";
import { decodeStructured } from "../../../runtime/event/structured.ts";
import { isMap } from "../../../runtime/is-map.ts";
import type { Limits } from "../../../runtime/settings.ts";
import { dynamoRecord } from "./dynamodb.ts";
import { isStructuredEvent } from "./message.ts";
import { eventBridgeRecord, isEventBridge, s3Record } from "./notices.ts";
import { snsRecord, sqsRecord } from "./queues.ts";
import type { SourceRecord } from "./record.ts";
import { kafkaRecord, kinesisRecord } from "./streams.ts";

type Reader = (raw: never) => SourceRecord;

const READERS = new Map<unknown, Reader>([
  ["aws:sqs", sqsRecord],
  ["aws:sns", snsRecord],
  ["aws:kinesis", kinesisRecord],
  ["aws:dynamodb", dynamoRecord],
  ["aws:s3", s3Record],
  ["aws:kafka", kafkaRecord],
  ["SelfManagedKafka", kafkaRecord],
]);

/** The records of an event from a source that we know. Undefined for any other JSON. */
export function recordsOf(event: unknown): SourceRecord[] | undefined {
  if (Array.isArray(event)) return listedRecords(event);
  if (!isMap(event)) return undefined;
  if (isEventBridge(event)) return [eventBridgeRecord(event)];
  if (readerOf(event) === kafkaRecord && isMap(event.records)) {
    const records = Object.values(event.records).flat();
    return records.map((raw) => kafkaRecord(raw as never, event.eventSourceArn as string | undefined));
  }
  if (!Array.isArray(event.Records)) return undefined;
  // A tumbling window may close with no records.
  if (event.Records.length === 0 && event.window) return [];
  const read = readerOf(event.Records[0]);
  return read && event.Records.map((raw) => read(raw as never));
}

/** A bare list, as EventBridge Pipes sends. It comes through no mapping that anyone has vouched for. */
function listedRecords(list: unknown[]): SourceRecord[] | undefined {
  const read = isStructuredEvent(list[0]) ? eventRecord : readerOf(list[0]);
  return read && list.map((raw) => ({ ...read(raw as never), itemIdentifier: undefined }));
}

function eventRecord(raw: unknown): SourceRecord {
  return { raw, lane: "batch", read: (limits: Limits): EventInput => decodeStructured(raw, limits) };
}

function readerOf(record: unknown): Reader | undefined {
  const { eventSource, EventSource } = Object(record);
  return READERS.get(eventSource ?? EventSource);
}
