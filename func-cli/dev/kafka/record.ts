import { encodeHeaderValue } from "../../../runtime/event/header-value.ts";
import { type CarriedEvent, carriedEvent } from "./carried-event.ts";
import { type KeyType, keyText } from "./key.ts";

export interface KafkaRecord {
  topic: string;
  partition: number;
  /** Text, since an offset has 64 bits. */
  offset: string;
  timestamp: number;
  key: Buffer | null;
  /** Null is a tombstone. */
  value: Buffer | null;
  headers: [name: string, value: string][];
}

/** The KafkaSource that reads a record. */
export interface RecordReader {
  resourceName: string;
  namespace: string;
  keyType?: KeyType;
}

/** The event that Knative's KafkaSource sends. A record that holds a broken CloudEvent counts as plain. */
export function eventOf(record: KafkaRecord, reader: RecordReader): CarriedEvent {
  const { attributes, body } = carriedEvent(record.headers, record.value) ?? plainEvent(record, reader);
  const place = { knativekafkapartition: String(record.partition), knativekafkaoffset: record.offset };
  return { attributes: { ...attributes, ...place }, body };
}

/** The event in HTTP's binary mode. The data's bytes are the record's own. */
export function binaryMessage({ attributes, body }: CarriedEvent): {
  headers: Record<string, string>;
  body: Uint8Array | undefined;
} {
  const { datacontenttype, ...others } = attributes;
  const headers = Object.fromEntries(
    Object.entries(others).map(([name, text]) => [`ce-${name}`, encodeHeaderValue(wellFormed(text))]),
  );
  if (datacontenttype)
    headers["content-type"] = wellFormed(datacontenttype).replace(/[^ -~]+/g, encodeURIComponent);
  return { headers, body };
}

/** JSON can spell half a surrogate pair, which has no UTF-8. */
function wellFormed(text: string): string {
  return Buffer.from(text).toString();
}

function plainEvent(record: KafkaRecord, { resourceName, namespace, keyType }: RecordReader): CarriedEvent {
  const { topic, partition, offset, timestamp, key, value, headers } = record;
  const attributes: Record<string, string> = {
    specversion: "1.0",
    id: `partition:${partition}/offset:${offset}`,
    source: `/apis/v1/namespaces/${namespace}/kafkasources/${resourceName}#${topic}`,
    type: "dev.knative.kafka.event",
    subject: `partition:${partition}#${offset}`,
  };
  const time: string | null = new Date(timestamp).toJSON();
  if (time) attributes.time = time.replace(/\.?0*Z$/, "Z");
  if (key?.length) attributes.key = attributes.partitionkey = keyText(key, keyType);
  for (const [sentName, text] of headers) {
    const header = sentName.toLowerCase();
    if (header === "content-type") attributes.datacontenttype = text.toLowerCase();
    else attributes[`kafkaheader${header.replace(/[^a-z0-9]/g, "")}`] = text;
  }
  return { attributes, body: value ?? undefined };
}
