import { CliError, messageOf } from "../../errors.ts";

interface Trouble {
  message: string;
  /** Trying again cannot help. */
  isFinal?: boolean;
}

/** What went wrong with a source, and what to do about it. */
export function troubleOf(error: unknown, bootstrap: string, topics: readonly string[]): Trouble {
  if (error instanceof CliError) return { message: `${error.message} ${error.hint}` };
  let cause = error as Error & { broker?: string };
  while (cause.cause instanceof Error) cause = cause.cause;
  const reason = messageOf(cause).replace(/\.$/, "");
  const codec = /(\w+) compression not implemented/.exec(reason)?.[1];
  if (codec)
    return {
      message:
        `A record in ${topics.join(" or ")} is compressed with ${codec}, which func run cannot read, so the source has stopped. ` +
        "Produce to a new topic with gzip or no compression. A deployed KafkaSource reads every codec.",
      isFinal: true,
    };
  if (!/Connection|Timeout|NoBroker/.test(cause.name))
    return { message: `Kafka at ${bootstrap} failed: ${reason}. Trying again.` };
  const isAdvertised = cause.broker && !bootstrap.includes(cause.broker);
  const advice = isAdvertised
    ? `It sends its clients to ${cause.broker}: check its advertised.listeners.`
    : "Check that it runs there, without TLS or SASL.";
  return { message: `Cannot reach Kafka at ${bootstrap} (${reason}). ${advice} Trying again.` };
}
