import { isUsable } from "../instance.ts";
import { parsePort } from "../parameters.ts";
import type { Discovery, Instance, ProviderContext } from "../types.ts";

const ADDRESS = /^(?:(https?):\/\/)?(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?(\/[^\s?#]*)?$/i;

export function staticDiscovery({ parameters }: ProviderContext): Discovery {
  const addresses = parameters.list("address-list") ?? parameters.missing("address-list");
  const instances = addresses.map(
    (address, index) =>
      parseAddress(address) ??
      parameters.refuse(
        "address-list",
        `must list addresses such as host:8080, and item ${index + 1} is not one`,
      ),
  );
  const ordered = parameters.boolean("shuffle", false) ? shuffled(instances) : instances;
  return { lookup: async (): Promise<Instance[]> => ordered };
}

/** `host`, `host:8080` or `[::1]:8080`, with a scheme and a path if wanted. */
export function parseAddress(address: string): Instance | undefined {
  const [, scheme, ipv6, name, digits, path] = ADDRESS.exec(address.trim()) ?? [];
  const host = ipv6 ?? name;
  const isHttps = scheme?.toLowerCase() === "https";
  const port = parsePort(digits ?? (isHttps ? "443" : "80"));
  if (host === undefined || port === undefined) return undefined;
  const instance = { host, port, secure: scheme ? isHttps : port === 443, ...(path && { path }) };
  return isUsable(instance) ? instance : undefined;
}

function shuffled(instances: Instance[]): Instance[] {
  const left = [...instances];
  return instances.flatMap(() => left.splice(Math.floor(Math.random() * left.length), 1));
}
