import { parseAssignments } from "../commands/assignments.ts";
import { chosenNamespace } from "../commands/namespace-flag.ts";
import { keyBytes } from "../dev/kafka/key.ts";
import { binaryMessage, eventOf, type RecordReader } from "../dev/kafka/record.ts";
import { CliError } from "../errors.ts";
import { kafkaSources } from "../manifests/kafka.ts";
import type { Project } from "../project/index.ts";
import type { RouteFlags } from "./flags.ts";
import { type OutgoingRequest, type RequestFlags, readData } from "./request.ts";

type Flags = RequestFlags & RouteFlags & { namespace?: string };

export interface Sending {
  /** The function. Without one, the event is routed by its type. */
  name: string | undefined;
  request: OutgoingRequest;
}

type Reader = RecordReader & Pick<Sending, "name">;

/** What each source that reads the topic would send for one record. */
export async function imitateRecord(
  topic: string,
  flags: Flags,
  project: Project | undefined,
  name: string | undefined,
): Promise<Sending[]> {
  if (!/^[-.\w]{1,249}$/.test(topic))
    throw new CliError('--kafka-topic must be one topic: letters, digits, ".", "_" and "-".');
  const readers = readersOf(topic, flags, project, name);
  const headers = Object.entries({
    ...(flags.contentType && { "content-type": flags.contentType }),
    ...parseAssignments("--kafka-header", flags.kafkaHeader),
  });
  const value = flags.kafkaTombstone ? null : Buffer.from((await readData(flags, "POST")) ?? []);
  const timestamp = Date.now();
  return readers.map((reader) => {
    const key = flags.kafkaKey === undefined ? null : keyBytes(flags.kafkaKey, reader.keyType);
    // The offset makes the id, which must be new for a function that skips duplicates.
    const record = { topic, partition: 0, offset: String(timestamp), timestamp, key, value, headers };
    return { name: reader.name, request: { method: "POST", ...binaryMessage(eventOf(record, reader)) } };
  });
}

function readersOf(
  topic: string,
  flags: Flags,
  project: Project | undefined,
  name: string | undefined,
): Reader[] {
  const config = project?.config;
  const namespace = chosenNamespace(flags, project) || "default";
  const sources = config?.deploy.kafka ?? [];
  const resources = config ? kafkaSources({ config }) : [];
  const readers = sources.flatMap(({ topics, keyType, function: name }, index) => {
    const resourceName = resources[index]?.metadata.name as string;
    return topics.includes(topic) ? [{ resourceName, namespace, keyType, name }] : [];
  });
  if (name || !config) {
    const reader = readers.find((other) => other.name === name) ?? readers[0];
    return [{ resourceName: "func-invoke", namespace, ...reader, name }];
  }
  if (readers.length > 0) return readers;
  const known = [...new Set(sources.flatMap(({ topics }) => topics))].join(", ");
  throw new CliError(`No source in func.yaml reads the topic ${topic}.`, {
    hint: `${known ? `Use one of: ${known}` : "Add one under deploy.kafka"}. Or name the function: func invoke NAME.`,
  });
}
