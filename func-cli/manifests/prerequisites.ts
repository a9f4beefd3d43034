import type { FuncConfig } from "../project/index.ts";
import type { Destination } from "../project/schema/delivery.ts";
import { brokerRef, channelRef, renderDestination } from "./destinations.ts";
import type { Resource } from "./resource.ts";

/**
 * The Brokers and Channels that a function refers to, ready to be created with the cluster's defaults.
 * Other functions may use them too, so they carry no owner's labels and are never changed or removed.
 * They have no namespace: they belong in the function's.
 */
export function sharedPrerequisites(config: FuncConfig): Resource[] {
  const { deploy } = config;
  const sources = [...deploy.subscriptions, ...deploy.kafka, ...deploy.channels, deploy];
  const destinations = [deploy.sink, ...sources.map(({ delivery }) => delivery?.deadLetterSink)];
  const references = [
    ...(deploy.broker ? [brokerRef(deploy.broker)] : []),
    ...deploy.subscriptions.map(({ source }) => brokerRef(source)),
    ...deploy.channels.map(({ channel }) => channelRef(channel)),
    ...destinations
      .filter(isShared)
      .flatMap((destination) => renderDestination({ config }, destination).ref ?? []),
  ];
  const unique = new Map(references.map((ref) => [`${ref.kind}/${ref.name}`, ref]));
  return [...unique]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { apiVersion, kind, name }]) => ({ apiVersion, kind, metadata: { name }, spec: {} }));
}

function isShared(destination: Destination | undefined): destination is Destination {
  return Boolean(destination?.broker ?? destination?.channel);
}
