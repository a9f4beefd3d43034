import { CliError } from "../errors.ts";
import type { RequestFlags } from "./request.ts";

/** The flags that send by way of a broker, or as a Kafka source would. */
export interface RouteFlags {
  broker?: string;
  kafkaTopic?: string;
  kafkaKey?: string;
  kafkaHeader?: string[];
  kafkaTombstone?: boolean;
}

type Flags = RouteFlags & RequestFlags & { target?: string; extension?: string[] };

/** Refuses a flag that would otherwise be ignored. */
export function checkRoute(flags: Flags, name: string | undefined): void {
  const { broker, kafkaTopic, target } = flags;
  const isPlainCall = flags.format === "http" || flags.requestType.toUpperCase() !== "POST";
  if (kafkaTopic === undefined) {
    if (flags.kafkaKey !== undefined || flags.kafkaHeader?.length || flags.kafkaTombstone)
      throw new CliError("--kafka-key, --kafka-header and --kafka-tombstone need --kafka-topic.");
    if (broker === undefined) return;
    if (!/^[a-z0-9][-a-z0-9.]*$/.test(broker))
      throw new CliError('--broker must be a Broker\'s name: lower-case letters, digits, "-" and ".".');
    if (name) throw new CliError("Give a function's name or --broker, not both.");
    if (target === "remote" || target === "lambda")
      throw new CliError("--broker reaches only the local broker of func run.", {
        hint: `Leave out --target ${target}.`,
      });
  } else {
    if (broker !== undefined) throw new CliError("Give --kafka-topic or --broker, not both.");
    if (target === "lambda")
      throw new CliError("--kafka-topic imitates Knative's KafkaSource, which Lambda does not have.");
    if (flags.id ?? flags.source ?? flags.type ?? flags.extension?.[0])
      throw new CliError("--id, --source, --type and --extension do not apply to a Kafka record.", {
        hint: "For a record that holds a CloudEvent, give --kafka-header ce_specversion=1.0, ce_id, ce_source and ce_type.",
      });
    if (flags.kafkaTombstone && (flags.data ?? flags.file) !== undefined)
      throw new CliError("A tombstone has no data.", { hint: "Leave out --data and --file." });
  }
  if (isPlainCall)
    throw new CliError(`${broker ? "--broker" : "--kafka-topic"} always posts an event.`, {
      hint: "Leave out --format and --request-type.",
    });
}
