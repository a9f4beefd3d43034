// What Consul's and Eureka's entries have in common.
import { isUrl } from "../../url.ts";
import { originOf } from "../providers/registry-address.ts";
import type { Instance, Parameters } from "../types.ts";

/** As Stork writes it. */
export function instanceId(application: string, { host, port }: Instance): string {
  return `${application}::${host}::${port}`;
}

/** A path is taken to be on the instance, whose port may not be known until it listens. */
export function healthCheckUrl(parameters: Parameters): (instance: Instance) => string {
  const given = parameters.text("health-check-url", "/q/health/live");
  if (!/^(\/|https?:\/\/)/i.test(given) || !isUrl(given, "http://instance"))
    parameters.refuse("health-check-url", "must be an http or https URL, or a path such as /q/health/ready");
  return ({ host, port, secure }: Instance): string => new URL(given, originOf(host, port, secure)).href;
}
