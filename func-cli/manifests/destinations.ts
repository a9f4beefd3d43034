import type { Delivery, Destination } from "../project/schema/delivery.ts";
import type { Owner } from "./metadata.ts";
import { addressOf } from "./workload.ts";

export interface Reference {
  apiVersion: string;
  kind: string;
  name: string;
}

export function channelRef(name: string): Reference {
  return { apiVersion: "messaging.knative.dev/v1", kind: "Channel", name };
}

export function brokerRef(name: string): Reference {
  return { apiVersion: "eventing.knative.dev/v1", kind: "Broker", name };
}

/** The function's own Service. With no function named, the runtime routes each event itself. */
export function subscriberOf(owner: Owner, functionName: string | undefined): object {
  return { ref: addressOf(owner), uri: functionName && `/${encodeURIComponent(functionName)}` };
}

/** A `service` is taken to be deployed the way this function is. */
export function renderDestination(
  owner: Owner,
  { service, broker, channel, ref, uri }: Destination,
): {
  ref?: Reference;
  uri?: string;
} {
  if (service) return { ref: { ...addressOf(owner), name: service }, uri };
  if (broker) return { ref: brokerRef(broker), uri };
  if (channel) return { ref: channelRef(channel), uri };
  return { ref, uri };
}

export function renderDelivery(owner: Owner, delivery: Delivery | undefined): object | undefined {
  if (!delivery) return undefined;
  const { retry, timeout, backoffPolicy, backoffDelay, deadLetterSink } = delivery;
  // Knative backs off only when it has both halves; the missing one is the stock Broker's.
  const backoff = (backoffPolicy || backoffDelay) && {
    backoffPolicy: backoffPolicy ?? "exponential",
    backoffDelay: backoffDelay ?? "PT0.2S",
  };
  return {
    retry,
    ...backoff,
    timeout,
    deadLetterSink: deadLetterSink && renderDestination(owner, deadLetterSink),
  };
}
