import type { Delivery, Destination } from "../project/schema/delivery.ts";
import type { Owner } from "./metadata.ts";

interface Reference {
  apiVersion: string;
  kind: string;
  name: string;
}

export function serviceRef(name: string): Reference {
  return { apiVersion: "serving.knative.dev/v1", kind: "Service", name };
}

export function channelRef(name: string): Reference {
  return { apiVersion: "messaging.knative.dev/v1", kind: "Channel", name };
}

export function brokerRef(name: string): Reference {
  return { apiVersion: "eventing.knative.dev/v1", kind: "Broker", name };
}

/** The function's own Service. With no function named, the runtime routes each event itself. */
export function subscriberOf({ config }: Owner, functionName: string | undefined): object {
  return { ref: serviceRef(config.name), uri: functionName && `/${encodeURIComponent(functionName)}` };
}

export function renderDestination({ service, broker, channel, ref, uri }: Destination): {
  ref?: Reference;
  uri?: string;
} {
  if (service) return { ref: serviceRef(service), uri };
  if (broker) return { ref: brokerRef(broker), uri };
  if (channel) return { ref: channelRef(channel), uri };
  return { ref, uri };
}

export function renderDelivery(delivery: Delivery | undefined): object | undefined {
  if (!delivery) return undefined;
  const { retry, timeout, backoffPolicy, backoffDelay, deadLetterSink } = delivery;
  // Knative backs off only when it has both halves; the missing one is the stock Broker's.
  const backoff = (backoffPolicy || backoffDelay) && {
    backoffPolicy: backoffPolicy ?? "exponential",
    backoffDelay: backoffDelay ?? "PT0.2S",
  };
  return { retry, ...backoff, timeout, deadLetterSink: deadLetterSink && renderDestination(deadLetterSink) };
}
