import { onTestFinished, vi } from "vitest";
import { loadSource } from "../../../runtime/config/load.ts";
import { type DiscoveryOptions, Stork } from "../../../runtime/discovery/stork.ts";

export const at = (host: string) => ({ host, port: 80 });

/** Services from these keys. `choose` picks from the service `s` unless told another. */
export function storkWith(keys: Record<string, string>, own: DiscoveryOptions = {}) {
  const log = { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const stork = new Stork(loadSource(keys, true, import.meta.dirname), keys, log);
  stork.own = own;
  onTestFinished(() => stork.close());
  const list = async (name = "s") => (await stork.service(name)).list.get();
  const hosts = async (name = "s") => (await list(name)).map(({ host }) => host).join("");
  const choose = async (name = "s") => (await stork.service(name)).choose(await list(name));
  return { stork, log, list, hosts, choose };
}

export function staticKeys(service: string, addresses: string): Record<string, string> {
  const prefix = `stork.${service}.service-discovery.`;
  return { [`${prefix}type`]: "static", [`${prefix}address-list`]: addresses };
}

export function useFakeTimers(): void {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
}
