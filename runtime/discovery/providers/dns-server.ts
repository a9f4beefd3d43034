import type { SrvRecord } from "node:dns";
import type { Parameters } from "../types.ts";
import { isHost, isPort } from "./registry-address.ts";

interface DnsServer {
  /** For messages. */
  label: string;
  /** Undefined for the system's servers. */
  address?: { host: string; port: number };
}

/** Each gives an empty list for a name that has no such record, and rejects if the server cannot tell. */
export interface Queries {
  SRV(name: string): Promise<SrvRecord[]>;
  A(name: string): Promise<string[]>;
  AAAA(name: string): Promise<string[]>;
}

const TRIES = 3;

export function dnsServersOf(parameters: Parameters): DnsServer[] {
  const listed = parameters.list("dns-servers", []).filter((text) => text.toLowerCase() !== "none");
  if (listed.length === 0) return [{ label: "the system's DNS server" }];
  return listed.map((text): DnsServer => {
    const [, bracketed, plain, digits = "53"] = /^(?:\[(.+)\]|([^:]+))(?::(\d+))?$/.exec(text) ?? [];
    const [host, port] = [bracketed ?? plain ?? text, Number(digits)];
    if (isHost(host) && isPort(port)) return { label: `the DNS server ${text}`, address: { host, port } };
    return parameters.refuse("dns-servers", "must list hosts, such as 10.0.0.2,[fd00::2]:8600");
  });
}

/** Runs all of `ask` against one server, within one time limit. */
export async function withDnsServer<Result>(
  { label, address }: DnsServer,
  timeoutMs: number,
  signal: AbortSignal,
  ask: (queries: Queries) => Promise<Result>,
): Promise<Result> {
  const dns = process.getBuiltinModule("node:dns").promises;
  // UDP loses packets, so a query is repeated within the limit.
  const resolver = new dns.Resolver({ timeout: Math.ceil(timeoutMs / TRIES), tries: TRIES });
  let isOver = false;
  const query =
    <Found>(run: (name: string) => Promise<Found[]>) =>
    async (name: string): Promise<Found[]> => {
      if (isOver) throw new Error("Time is up.");
      return run(name).catch(({ code }: NodeJS.ErrnoException): Found[] => {
        if (code === dns.NOTFOUND || code === dns.NODATA) return [];
        throw new Error(`Asking ${label} for ${name} failed with ${code}.`);
      });
    };
  const converse = async (): Promise<Result> => {
    if (address) {
      // A resolver takes only addresses. One that is given comes back as it is.
      const { address: ip, family } = await dns.lookup(address.host, { order: "ipv4first" });
      resolver.setServers([`${family === 6 ? `[${ip}]` : ip}:${address.port}`]);
    }
    return ask({
      SRV: query((name) => resolver.resolveSrv(name)),
      A: query((name) => resolver.resolve4(name)),
      AAAA: query((name) => resolver.resolve6(name)),
    });
  };

  signal.throwIfAborted();
  let giveUp = (): void => {};
  const late = new Promise<never>((_, reject) => {
    giveUp = (): void => reject(new Error(`No answer came in time from ${label}.`));
  });
  const timer = setTimeout(giveUp, timeoutMs);
  signal.addEventListener("abort", giveUp);
  try {
    return await Promise.race([converse(), late]);
  } finally {
    isOver = true;
    clearTimeout(timer);
    signal.removeEventListener("abort", giveUp);
    resolver.cancel();
  }
}
