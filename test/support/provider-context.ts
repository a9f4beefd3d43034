import { loadSource } from "../../runtime/config/load.ts";
import { parametersOf } from "../../runtime/discovery/parameters.ts";
import { Logger } from "../../runtime/log.ts";

/** The keys of the service `shop`, as variables. */
export function storkEnv(section: string, keys: Record<string, string>) {
  const variable = (name) => `stork.shop.${section}.${name}`.replace(/\W/g, "_").toUpperCase();
  return Object.fromEntries(Object.entries(keys).map(([name, value]) => [variable(name), value]));
}

/** What a provider of the service `shop` is given, and the lines that it logs. */
export function providerContext(keys: Record<string, string>) {
  const env = storkEnv("service-discovery", keys);
  const logs: string[] = [];
  const log = new Logger(({ message }) => logs.push(message), "info");
  const parameters = parametersOf(loadSource(env, true), "shop", "service-discovery");
  return { service: "shop", parameters, env, log, logs };
}
