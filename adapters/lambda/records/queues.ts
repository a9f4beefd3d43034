import { utf8Bytes } from "../../../runtime/data/bytes.ts";
import type { EventInput } from "../../../runtime/event/binary.ts";
import type { Limits } from "../../../runtime/settings.ts";
import { readMessage, timeOf } from "./message.ts";
import type { SourceRecord } from "./record.ts";

interface SqsRecord {
  messageId: string;
  eventSourceARN?: string;
  body?: string;
  attributes?: { SentTimestamp?: string; MessageGroupId?: string };
  messageAttributes?: Record<string, { stringValue?: string | null }>;
}

interface SnsRecord {
  Sns: {
    MessageId: string;
    TopicArn?: string;
    Subject?: string | null;
    Message?: string;
    Timestamp?: string;
    MessageAttributes?: Record<string, { Value?: string }>;
  };
}

export function sqsRecord(raw: SqsRecord): SourceRecord {
  const { messageId, eventSourceARN, attributes } = raw;
  return {
    raw,
    itemIdentifier: messageId,
    sourceArn: eventSourceARN,
    // Standard queues have groups too, for fairness, and those promise no order.
    lane: eventSourceARN?.endsWith(".fifo") ? (attributes?.MessageGroupId ?? "") : undefined,
    read: (limits: Limits): EventInput =>
      readMessage(
        utf8Bytes(raw.body ?? ""),
        Object.entries(raw.messageAttributes ?? {}).map(([name, each]) => [
          name,
          each.stringValue ?? undefined,
        ]),
        {
          id: messageId,
          source: eventSourceARN ?? "aws:sqs",
          type: "com.amazonaws.sqs.message",
          time: timeOf(attributes?.SentTimestamp),
          partitionkey: attributes?.MessageGroupId,
        },
        limits,
      ),
  };
}

export function snsRecord(raw: SnsRecord): SourceRecord {
  return {
    raw,
    read: (limits: Limits): EventInput =>
      readMessage(
        utf8Bytes(raw.Sns.Message ?? ""),
        Object.entries(raw.Sns.MessageAttributes ?? {}).map(([name, { Value }]) => [name, Value]),
        {
          id: raw.Sns.MessageId,
          source: raw.Sns.TopicArn ?? "aws:sns",
          type: "com.amazonaws.sns.Notification",
          subject: raw.Sns.Subject ?? undefined,
          time: raw.Sns.Timestamp,
        },
        limits,
      ),
  };
}
