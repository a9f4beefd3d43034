// Each is behind import(), so that it loads only for a service of its type.
import type { Discovery, Provider, Registrar } from "./types.ts";

export const DISCOVERIES: Record<string, Provider<Discovery>> = {
  static: async (context) => (await import("./providers/static.ts")).staticDiscovery(context),
  dns: async (context) => (await import("./providers/dns.ts")).dnsDiscovery(context),
  consul: async (context) => (await import("./providers/consul.ts")).consulDiscovery(context),
  eureka: async (context) => (await import("./providers/eureka.ts")).eurekaDiscovery(context),
  kubernetes: async (context) => (await import("./providers/kubernetes.ts")).kubernetesDiscovery(context),
  knative: async (context) => (await import("./providers/knative.ts")).knativeDiscovery(context),
};

export const REGISTRARS: Record<string, Provider<Registrar>> = {
  consul: async (context) => (await import("./registrars/consul.ts")).consulRegistrar(context),
  eureka: async (context) => (await import("./registrars/eureka.ts")).eurekaRegistrar(context),
};
