import { channelRef, renderDelivery, renderDestination, subscriberOf } from "./destinations.ts";
import { metadataOf, type Owner, partName } from "./metadata.ts";
import type { Resource } from "./resource.ts";
import { workloadOf } from "./workload.ts";

export function channelSubscriptions(owner: Owner): Resource[] {
  return owner.config.deploy.channels.map(({ channel, delivery, function: receiver }) => ({
    apiVersion: "messaging.knative.dev/v1",
    kind: "Subscription",
    metadata: metadataOf(owner, partName(owner, channel, ["channel", channel, receiver ?? ""])),
    spec: {
      channel: channelRef(channel),
      subscriber: subscriberOf(owner, receiver),
      delivery: renderDelivery(owner, delivery),
    },
  }));
}

export function pingSources(owner: Owner): Resource[] {
  return owner.config.deploy.schedules.map(({ name, schedule, timezone, data, function: receiver }) => ({
    apiVersion: "sources.knative.dev/v1",
    kind: "PingSource",
    metadata: metadataOf(owner, partName(owner, name, ["schedule", name])),
    spec: { schedule, timezone, ...pingData(data), sink: subscriberOf(owner, receiver) },
  }));
}

export function sinkBindings(owner: Owner): Resource[] {
  const { deploy } = owner.config;
  if (!deploy.sink) return [];
  return [
    {
      apiVersion: "sources.knative.dev/v1",
      kind: "SinkBinding",
      metadata: metadataOf(owner, partName(owner, "sink", ["sink"])),
      spec: { subject: workloadOf(owner), sink: renderDestination(owner, deploy.sink) },
    },
  ];
}

function pingData(data: string | object | undefined): object {
  if (data === undefined) return {};
  if (typeof data === "string") return { contentType: "text/plain", data };
  return { contentType: "application/json", data: JSON.stringify(data) };
}
