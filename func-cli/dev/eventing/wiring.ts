import type { TriggerFilters } from "../../cesql/trigger-filter.ts";
import { CliError } from "../../errors.ts";
import { renderDestination } from "../../manifests/destinations.ts";
import { channelSubscriptions, pingSources } from "../../manifests/eventing.ts";
import { kafkaSources } from "../../manifests/kafka.ts";
import { checkReceivers } from "../../manifests/receivers.ts";
import type { Resource } from "../../manifests/resource.ts";
import { markerTriggers, subscriptionTriggers } from "../../manifests/triggers.ts";
import type { FuncConfig } from "../../project/index.ts";
import { BROKER_POLICY, KAFKA_POLICY, ONE_TRY, PING_POLICY, type Policy } from "./policy.ts";
import { type Address, absent, type Hub, hub, namespaceOf, resolveTarget, type Target } from "./targets.ts";
import type { KafkaSource, Member } from "./types.ts";

/** One way that events reach a subscriber. */
export interface Route {
  id: string;
  kind: "trigger" | "subscription" | "schedule" | "kafka";
  label: string;
  project: string;
  from?: Hub;
  to: Target;
  filters?: TriggerFilters;
  policy: Policy;
  deadLetterSink?: Target;
  ping?: Ping;
  kafka?: KafkaSource;
}

export interface Ping {
  source: string;
  schedule: string;
  timezone?: string;
  contentType?: string;
  data?: string;
}

export interface Wiring {
  members: ReadonlyMap<string, Member>;
  routes: Route[];
}

/** The fields that are read, of all four kinds of resource. */
interface Spec extends TriggerFilters, Omit<Ping, "source"> {
  broker: string;
  channel: { name: string };
  subscriber?: Address;
  sink: Address;
  consumerGroup: string;
  delivery?: Policy & { deadLetterSink?: Address };
}

/** Read from the resources that a deploy applies, so that the two cannot differ. */
export function wiringOf(list: readonly Member[]): Wiring {
  const members = new Map<string, Member>();
  for (const member of list) {
    const { config, dir } = member.project;
    const other = members.get(config.name);
    if (other) {
      throw new CliError(`The projects in ${other.project.dir} and ${dir} are both named ${config.name}.`, {
        hint: "Give each its own name in func.yaml.",
      });
    }
    members.set(config.name, member);
  }
  return { members, routes: list.flatMap((member) => routesOf(member, members)) };
}

export function sinkOf(config: FuncConfig, { members }: Wiring): Target {
  const { sink } = config.deploy;
  if (sink) return resolveTarget(renderDestination({ config }, sink), members);
  return absent("no sink", "func.yaml has no deploy.sink, so this emit would fail once deployed.");
}

function routesOf(member: Member, members: Wiring["members"]): Route[] {
  const { config } = member.project;
  const { name: project, deploy } = config;
  const namespace = namespaceOf(member);
  const owner = { config, namespace };
  if (deploy.broker) checkReceivers(config, member.markers);

  const route = (kind: Route["kind"], label: string, resource: Resource, usual: Policy): Route => {
    const { subscriber, sink, delivery } = specOf(resource);
    return {
      id: `${kind}:${project}/${label}`,
      kind,
      label,
      project,
      to: resolveTarget(subscriber ?? sink, members),
      policy: delivery ?? usual,
      deadLetterSink: delivery?.deadLetterSink && resolveTarget(delivery.deadLetterSink, members),
    };
  };
  const triggers = [...markerTriggers(owner, member.markers), ...subscriptionTriggers(owner)].map((made) => {
    const { broker, filter, filters } = specOf(made);
    const base = route("trigger", made.metadata.name, made, BROKER_POLICY);
    return { ...base, from: hub("broker", broker), filters: { filter, filters } };
  });
  const subscriptions = channelSubscriptions(owner).map((made) => ({
    ...route("subscription", made.metadata.name, made, ONE_TRY),
    from: hub("channel", specOf(made).channel.name),
  }));
  const schedules = paired(deploy.schedules, pingSources(owner)).map(([{ name }, made]) => {
    const { schedule, timezone, contentType, data } = specOf(made);
    const source = `/apis/v1/namespaces/${namespace}/pingsources/${made.metadata.name}`;
    return {
      ...route("schedule", name, made, PING_POLICY),
      ping: { source, schedule, timezone, contentType, data },
    };
  });
  const sources = paired(deploy.kafka, kafkaSources(owner)).map(([entry, made]) => {
    const { name, topics, initialOffset = "latest", ordering = "ordered", keyType = "string" } = entry;
    const base = route("kafka", name, made, KAFKA_POLICY);
    const names = { id: base.id, project, name, resourceName: made.metadata.name, namespace };
    const { consumerGroup } = specOf(made);
    return { ...base, kafka: { ...names, topics, consumerGroup, initialOffset, ordering, keyType } };
  });
  return [...triggers, ...subscriptions, ...schedules, ...sources];
}

function specOf(resource: Resource): Spec {
  return resource.spec as Spec;
}

function paired<Entry>(entries: Entry[], resources: Resource[]): [Entry, Resource][] {
  return entries.map((entry, index) => [entry, resources[index] as Resource]);
}
