import { Layer } from "../../../runtime/config/layer.ts";
import { ConfigSource } from "../../../runtime/config/lookup.ts";
import { parametersOf } from "../../../runtime/discovery/parameters.ts";
import { resource, service } from "./samples.ts";

/** An EndpointSlice of the Service "pay". An endpoint may be just its address. */
export const slice = (name, endpoints, { namespace = "default", of = "pay", ...fields }: any = {}) =>
  resource(
    "discovery.k8s.io/v1",
    "EndpointSlice",
    name,
    {
      addressType: "IPv4",
      ports: [{ name: "http", port: 8080 }],
      endpoints: endpoints.map((each) => (typeof each === "string" ? { addresses: [each] } : each)),
      ...fields,
    },
    { namespace, labels: { "kubernetes.io/service-name": of } },
  );

export const knativeService = (namespace, status, name = "pay") => ({
  ...service({ metadata: { name, namespace } }),
  status,
});

/** What a provider is given for a service with these parameters. */
export function providerContext(keys, env, name = "pay") {
  const entries = Object.entries(keys).map(([key, value]) => [
    `stork.${name}.service-discovery.${key}`,
    value,
  ]);
  const source = new ConfigSource([new Layer({ name: "test", entries }, entries)], ["prod"]);
  const warnings: string[] = [];
  const log = { warn: (message) => warnings.push(message) };
  return { service: name, parameters: parametersOf(source, name, "service-discovery"), env, log, warnings };
}
