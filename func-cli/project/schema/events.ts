import * as z from "zod";
import { canonical } from "../canonical.ts";
import { cronProblem } from "../cron.ts";
import { delivery, destination } from "./delivery.ts";
import { filters } from "./filters.ts";
import { checkedText, countSet, dnsLabel, objectName, objectReference, text, uniqueList } from "./values.ts";

const receiver = { function: text.optional() };

const subscription = z.object({
  source: objectName.prefault("default"),
  filters: filters.prefault({}),
  delivery: delivery.optional(),
  ...receiver,
});

const kafkaSource = z.object({
  name: dnsLabel,
  bootstrapServers: z.array(z.string().regex(/^[^\s,/@]+:\d{1,5}$/, "must be one host:port")).min(1),
  topics: z
    .array(z.string().regex(/^[-.\w]{1,249}$/, 'must be one topic: letters, digits, ".", "_" and "-"'))
    .min(1),
  consumerGroup: text.optional(),
  delivery: delivery.optional(),
  ...receiver,
});

const channel = z.object({ channel: objectName, delivery: delivery.optional(), ...receiver });

const schedule = z.object({
  name: dnsLabel,
  schedule: checkedText(cronProblem),
  timezone: checkedText(timezoneProblem).optional(),
  data: z
    .union([z.string(), z.record(z.string(), z.unknown())], {
      error: "must be text or a mapping: a PingSource sends no other JSON",
    })
    .optional(),
  ...receiver,
});

const binding = z
  .object({ name: objectName, secret: objectName.optional(), service: objectReference.optional() })
  .refine(({ secret, service }) => countSet(secret, service) === 1, "needs exactly one of secret or service");

/** The keys of `deploy` for events and bindings. */
export const eventKeys = {
  broker: objectName.optional(),
  subscriptions: uniqueList(subscription, "source, filters and function", (entry) =>
    canonical({ source: entry.source, filters: entry.filters, function: entry.function }),
  ),
  kafka: uniqueList(kafkaSource, "name", (entry) => entry.name),
  channels: uniqueList(
    channel,
    "channel and function",
    (entry) => `${entry.channel}/${entry.function ?? ""}`,
  ),
  schedules: uniqueList(schedule, "name", (entry) => entry.name),
  sink: destination.optional(),
  bindings: uniqueList(binding, "name", (entry) => entry.name),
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
