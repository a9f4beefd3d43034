import type { SrvRecord } from "node:dns";
import { messageOf } from "../../errors.ts";
import type { Discovery, Instance, ProviderContext } from "../types.ts";
import { dnsServersOf, type Queries, withDnsServer } from "./dns-server.ts";
import { hostParameter, isHost, isPort } from "./registry-address.ts";

/** Joins the lists of lookups that may each fail. */
type Gather = (lookups: Promise<Instance[]>[]) => Promise<Instance[]>;

export function dnsDiscovery({ service, parameters, log }: ProviderContext): Discovery {
  if (!globalThis.process?.getBuiltinModule?.("node:dns"))
    parameters.refuse("type", "cannot be dns on a host without node:dns");
  if (!parameters.boolean("recursion-desired", true))
    parameters.refuse(
      "recursion-desired",
      "cannot be false, since Node always asks for recursion. Remove it",
    );
  const hostname = hostParameter(parameters, "hostname") ?? service;
  const type = parameters.oneOf("record-type", ["SRV", "A", "AAAA"], "SRV");
  const port = parameters.port("port") ?? (type === "SRV" ? undefined : parameters.missing("port"));
  const servers = dnsServersOf(parameters);
  const resolvesTargets = parameters.boolean("resolve-srv", true);
  const failsOnError = parameters.boolean("fail-on-error", false);
  const timeoutMs = parameters.duration("dns-timeout", 5000);
  if (timeoutMs < 1 || timeoutMs > 3_600_000) parameters.refuse("dns-timeout", "must be from 1ms to 1h");

  const gather: Gather = async (lookups) => {
    const results = await Promise.allSettled(lookups);
    const found = results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
    const [failure] = results.filter((result) => result.status === "rejected");
    // What failed may have had the only instances, and then the last list is better than none.
    if (failure && (failsOnError || found.length === 0)) throw failure.reason;
    if (failure) log.warn(`The list of ${service} may be incomplete. ${messageOf(failure.reason)}`);
    return found;
  };

  async function instancesOf(record: SrvRecord, queries: Queries): Promise<Instance[]> {
    const hosts = resolvesTargets ? await addressesOf(record.name, queries) : [record.name];
    const metadata = {
      "dns-name": record.name,
      "dns-priority": String(record.priority),
      "dns-weight": String(record.weight),
    };
    return hosts.map((host): Instance => ({ host, port: port ?? record.port, metadata }));
  }

  async function ask(queries: Queries): Promise<Instance[]> {
    if (type !== "SRV" && port !== undefined) {
      const metadata = { "dns-name": hostname };
      return (await queries[type](hostname)).map((host): Instance => ({ host, port, metadata }));
    }
    // A target of "." says that the service is not offered. Node gives it as "".
    const records = (await queries.SRV(hostname)).filter(
      (each) => isHost(each.name) && isPort(port ?? each.port),
    );
    for (const priority of [...new Set(records.map((each) => each.priority))].sort((a, b) => a - b)) {
      const group = records.filter((each) => each.priority === priority);
      const found = await gather(group.map((record) => instancesOf(record, queries)));
      if (found.length > 0) return found;
    }
    return [];
  }

  return {
    async lookup(signal: AbortSignal): Promise<Instance[]> {
      return preferred(await gather(servers.map((server) => withDnsServer(server, timeoutMs, signal, ask))));
    },
  };
}

/** One family only, or a target with both would get twice the calls. */
async function addressesOf(target: string, queries: Queries): Promise<string[]> {
  const addresses = await queries.A(target);
  return addresses.length > 0 ? addresses : queries.AAAA(target);
}

/** The best priority among all servers' answers, each instance once, and in an order that servers cannot rotate. */
function preferred(instances: Instance[]): Instance[] {
  const priorityOf = ({ metadata }: Instance): number => Number(metadata?.["dns-priority"] ?? 0);
  const best = instances.reduce((lowest, each) => Math.min(lowest, priorityOf(each)), Infinity);
  const chosen = instances.filter((each) => priorityOf(each) === best);
  const byAddress = new Map(chosen.map((each) => [`${each.host} ${each.port}`, each]));
  return [...byAddress].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, each]) => each);
}
