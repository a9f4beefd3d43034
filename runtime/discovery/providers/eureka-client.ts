import type { Parameters } from "../types.ts";
import { hostParameter, originOf } from "./registry-address.ts";
import { RegistryClient, segment } from "./registry-client.ts";
import { tlsOf } from "./registry-tls.ts";

export function eurekaClient(parameters: Parameters, defaultHost?: string): RegistryClient {
  const host = hostParameter(parameters, "eureka-host") ?? defaultHost ?? parameters.missing("eureka-host");
  const origin = originOf(host, parameters.port("eureka-port", 8761), parameters.boolean("eureka-tls"));
  const context = parameters.text("eureka-context-path", "/").split("/").filter(Boolean).map(segment);
  const trustsAll = parameters.boolean("eureka-trust-all");
  return new RegistryClient({
    name: "Eureka",
    url: [origin, ...context, "eureka/apps/"].join("/"),
    tls: tlsOf(parameters, "eureka-tls", trustsAll ? { rejectUnauthorized: false } : undefined),
  });
}
