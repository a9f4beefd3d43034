import * as z from "zod";
import { canonical } from "../canonical.ts";
import { cronProblem } from "../cron.ts";
import { bindings } from "./bindings.ts";
import { delivery, destination } from "./delivery.ts";
import { filters } from "./filters.ts";
import { kafkaKeys } from "./kafka.ts";
import { checkedText, dnsLabel, objectName, text, uniqueList } from "./values.ts";

/** Knative copies it into a label of each Trigger. */
const brokerName = objectName.max(63);

const receiver = {
  function: text.optional().describe("The function that gets these events. Default: routed by their type."),
};
const retried = { delivery: delivery.optional().describe("Retries and dead letters."), ...receiver };

const subscription = z.object({
  source: brokerName.prefault("default").describe("The Broker's name."),
  filters: filters.prefault({}).describe("Attributes and their exact values, or a list of Knative filters."),
  ...retried,
});

const channel = z.object({
  channel: objectName.describe("The Channel's name. It is shared, so the function never owns it."),
  ...retried,
});

const schedule = z.object({
  name: dnsLabel.describe("Tells this schedule from the others."),
  schedule: checkedText(cronProblem).describe("When to send, in cron's form, such as 0 3 * * *."),
  timezone: checkedText(timezoneProblem).optional().describe("An IANA time zone, such as Europe/Paris."),
  data: z
    .union([z.string(), z.record(z.string(), z.unknown())], {
      error: "must be text or a mapping: a PingSource sends no other JSON",
    })
    .optional()
    .describe("The event's data: text, or a mapping that is sent as JSON."),
  ...receiver,
});

/** The keys of `deploy` for events and bindings. */
export const eventKeys = {
  broker: brokerName
    .optional()
    .describe("Makes a Trigger on this Broker for each function, from its marker."),
  delivery: delivery.optional().describe("Retries and dead letters of the Triggers made from markers."),
  subscriptions: uniqueList(subscription, "source, filters and function", (entry) =>
    canonical({ source: entry.source, filters: entry.filters, function: entry.function }),
  ).describe("Events to take from Brokers. Each entry makes a Trigger."),
  kafka: uniqueList(z.object({ ...kafkaKeys, ...retried }), "name", (entry) => entry.name).describe(
    "Kafka topics to read. Each entry makes a KafkaSource.",
  ),
  channels: uniqueList(
    channel,
    "channel and function",
    (entry) => `${entry.channel}/${entry.function ?? ""}`,
  ).describe("Channels to listen to. Each entry makes a Subscription."),
  schedules: uniqueList(schedule, "name", (entry) => entry.name).describe(
    "Timed events. Each entry makes a PingSource.",
  ),
  sink: destination.optional().describe("Where emit() sends events. Makes a SinkBinding."),
  bindings: bindings.describe("Credentials of services, as files under SERVICE_BINDING_ROOT."),
};

function timezoneProblem(timeZone: string): string | undefined {
  const problem = "must be an IANA time zone, such as Europe/Paris";
  try {
    new Intl.DateTimeFormat("en", { timeZone });
  } catch {
    return problem;
  }
  // Intl also takes offsets and lower case, and the cluster takes neither.
  return /^[A-Z][^/]*(\/[A-Z][^/]*)*$/.test(timeZone) ? undefined : problem;
}
