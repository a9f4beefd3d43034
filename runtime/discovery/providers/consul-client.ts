import type { Parameters } from "../types.ts";
import { hostParameter, originOf } from "./registry-address.ts";
import { RegistryClient } from "./registry-client.ts";
import { tlsOf } from "./registry-tls.ts";

export function consulClient(parameters: Parameters): RegistryClient {
  const host = hostParameter(parameters, "consul-host") ?? "localhost";
  const token = parameters.text("acl-token");
  // Otherwise fetch would refuse it, in an error that shows it.
  if (token && !/^[!-~]+$/.test(token)) parameters.refuse("acl-token", "must be one word of ASCII");
  const anyHost = { checkServerIdentity: (): undefined => undefined };
  return new RegistryClient({
    name: "Consul",
    url: `${originOf(host, parameters.port("consul-port", 8500), parameters.boolean("ssl"))}/v1/`,
    token: token ? { header: "x-consul-token", value: token } : undefined,
    tls: tlsOf(parameters, "ssl", parameters.boolean("verify-host", true) ? undefined : anyHost),
  });
}
