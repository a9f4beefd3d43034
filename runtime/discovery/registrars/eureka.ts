import { eurekaClient } from "../providers/eureka-client.ts";
import { hostParameter } from "../providers/registry-address.ts";
import { segment } from "../providers/registry-client.ts";
import type { Instance, ProviderContext, Registrar } from "../types.ts";
import { healthCheckUrl, instanceId } from "./entry.ts";
import { interval, renewing } from "./renewing.ts";

/** As with Eureka's own client, a lease outlasts two lost heartbeats. */
const RENEWALS_PER_LEASE = 3;

export function eurekaRegistrar(context: ProviderContext): Registrar {
  const { service, parameters } = context;
  const client = eurekaClient(parameters, "localhost");
  const application = parameters.text("application", service);
  const hostName = hostParameter(parameters, "host-name");
  const checkUrl = healthCheckUrl(parameters);
  const intervalMs = interval(parameters, "lease-renewal-interval", 30_000);
  const seconds = Math.ceil(intervalMs / 1000);
  // Eureka keeps names in upper case, and a heartbeat must match.
  const app = application.toUpperCase();
  const pathOf = (instance: Instance): string =>
    `${segment(app)}/${segment(instanceId(application, instance))}`;

  return renewing(context, intervalMs, {
    async register(instance: Instance, signal: AbortSignal): Promise<void> {
      const { host, port, secure = false } = instance;
      const reply = await client.send("POST", segment(app), signal, {
        instance: {
          instanceId: instanceId(application, instance),
          app,
          hostName: hostName ?? host,
          ipAddr: host,
          vipAddress: application,
          secureVipAddress: application,
          status: "UP",
          port: { $: port, "@enabled": String(!secure) },
          securePort: { $: secure ? port : 443, "@enabled": String(secure) },
          healthCheckUrl: checkUrl(instance),
          dataCenterInfo: {
            "@class": "com.netflix.appinfo.InstanceInfo$DefaultDataCenterInfo",
            name: "MyOwn",
          },
          leaseInfo: { renewalIntervalInSecs: seconds, durationInSecs: seconds * RENEWALS_PER_LEASE },
        },
      });
      if (reply === undefined) throw client.error("answered 404. Check eureka-context-path");
    },
    renew: async (instance: Instance, signal: AbortSignal): Promise<boolean> =>
      (await client.send("PUT", pathOf(instance), signal)) !== undefined,
    async deregister(instance: Instance, signal: AbortSignal): Promise<void> {
      await client.send("DELETE", pathOf(instance), signal);
    },
  });
}
