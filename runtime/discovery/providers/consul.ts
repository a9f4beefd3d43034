import type { Discovery, Instance, ProviderContext } from "../types.ts";
import { consulClient } from "./consul-client.ts";
import { isHost, isPort, textMembers } from "./registry-address.ts";
import { segment } from "./registry-client.ts";

interface HealthEntry {
  Node?: { Node?: unknown; Address?: unknown };
  Service?: { ID?: unknown; Address?: unknown; Port?: unknown; Tags?: unknown; Meta?: unknown };
}

export function consulDiscovery({ service, parameters }: ProviderContext): Discovery {
  const client = consulClient(parameters);
  const filter = parameters.boolean("use-health-checks", true) ? "?passing=true" : "";
  const path = `health/service/${segment(parameters.text("application", service))}${filter}`;
  return {
    async lookup(signal: AbortSignal): Promise<Instance[]> {
      // An unknown name gives an empty list, so a 404 is not Consul's.
      const entries = await client.read(path, signal);
      if (!Array.isArray(entries)) throw client.error("did not answer with a list of instances");
      return entries.flatMap((entry) => instanceOf(entry ?? {}) ?? []);
    },
  };
}

/** Undefined if it cannot be called: Consul lets a service register with no port. */
function instanceOf({ Node, Service }: HealthEntry): Instance | undefined {
  const host = Service?.Address || Node?.Address;
  const port = Service?.Port;
  if (!isHost(host) || !isPort(port)) return undefined;
  const own = {
    "consul-service-id": Service?.ID,
    "consul-node": Node?.Node,
    "consul-tags": Array.isArray(Service?.Tags) ? Service.Tags.join(",") : "",
  };
  return { host, port, metadata: { ...textMembers(Service?.Meta), ...textMembers(own) } };
}
