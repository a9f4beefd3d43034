import { percentDecode, utf8Bytes, utf8Text } from "../../../runtime/data/bytes.ts";
import { isUriReference } from "../../../runtime/event/attributes.ts";
import type { EventInput } from "../../../runtime/event/binary.ts";
import { decodeStructured } from "../../../runtime/event/structured.ts";
import type { Limits } from "../../../runtime/settings.ts";
import { percentEncode } from "../text.ts";
import { isStructuredEvent, recordEvent } from "./message.ts";
import type { SourceRecord } from "./record.ts";

interface S3Record {
  eventName: string;
  eventTime?: string;
  responseElements?: { "x-amz-request-id"?: string };
  s3: { bucket: { name: string; arn?: string }; object: { key: string; sequencer?: string } };
}

interface EventBridgeEvent {
  id: string;
  source: string;
  "detail-type": string;
  time?: string;
  account?: string;
  region?: string;
  resources?: string[];
  detail: unknown;
}

export function s3Record(raw: S3Record): SourceRecord {
  return {
    raw,
    read(): EventInput {
      const { bucket, object } = raw.s3;
      const key = utf8Text(percentDecode(utf8Bytes(object.key.replaceAll("+", " ")))) ?? object.key;
      const attributes = {
        // One request may delete many objects.
        id: `${raw.responseElements?.["x-amz-request-id"] ?? object.sequencer ?? ""}/${object.key}`,
        source: bucket.arn ?? `arn:aws:s3:::${bucket.name}`,
        type: `com.amazonaws.s3.${raw.eventName}`,
        subject: key,
        time: raw.eventTime,
      };
      return recordEvent(attributes, {
        value: { eventName: raw.eventName, bucket: bucket.name, ...object, key },
      });
    },
  };
}

export function isEventBridge(event: unknown): event is EventBridgeEvent {
  const { id, source, "detail-type": type, detail } = Object(event);
  return [id, source, type].every((member) => typeof member === "string") && detail !== undefined;
}

export function eventBridgeRecord(raw: EventBridgeEvent): SourceRecord {
  return {
    raw,
    read(limits: Limits): EventInput {
      if (isStructuredEvent(raw.detail)) return decodeStructured(raw.detail, limits);
      const attributes = {
        id: raw.id,
        source: isUriReference(raw.source) ? raw.source : percentEncode(raw.source),
        type: raw["detail-type"],
        subject: raw.resources?.[0],
        time: raw.time,
        account: raw.account,
        region: raw.region,
      };
      return recordEvent(attributes, { value: raw.detail });
    },
  };
}
