import { consulClient } from "../providers/consul-client.ts";
import { segment } from "../providers/registry-client.ts";
import type { Instance, ProviderContext, Registrar } from "../types.ts";
import { healthCheckUrl, instanceId } from "./entry.ts";
import { interval, renewing } from "./renewing.ts";

export function consulRegistrar(context: ProviderContext): Registrar {
  const { service, parameters } = context;
  const client = consulClient(parameters);
  const application = parameters.text("application", service);
  const checkUrl = healthCheckUrl(parameters);
  const intervalMs = interval(parameters, "health-check-interval", 30_000);
  const removalMs = interval(parameters, "health-check-deregister-after", 60_000);
  const idInPath = (instance: Instance): string => segment(instanceId(application, instance));

  return renewing(context, intervalMs, {
    async register(instance: Instance, signal: AbortSignal): Promise<void> {
      const reply = await client.send("PUT", "agent/service/register", signal, {
        ID: instanceId(application, instance),
        Name: application,
        Address: instance.host,
        Port: instance.port,
        Check: {
          HTTP: checkUrl(instance),
          Interval: `${intervalMs}ms`,
          DeregisterCriticalServiceAfter: `${removalMs}ms`,
          // It already listens. Otherwise it would get no call until the first check.
          Status: "passing",
        },
      });
      if (reply === undefined) throw client.error("answered 404. Check consul-host and consul-port");
    },
    // Consul has no lease, but drops an instance whose check has failed for long.
    renew: async (instance: Instance, signal: AbortSignal): Promise<boolean> =>
      (await client.send("GET", `agent/service/${idInPath(instance)}`, signal)) !== undefined,
    async deregister(instance: Instance, signal: AbortSignal): Promise<void> {
      await client.send("PUT", `agent/service/deregister/${idInPath(instance)}`, signal);
    },
  });
}
