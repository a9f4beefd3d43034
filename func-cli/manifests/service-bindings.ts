import type { Binding } from "../project/schema/bindings.ts";
import type { Reference } from "./destinations.ts";
import { metadataOf, type Owner, partName } from "./metadata.ts";
import type { Resource } from "./resource.ts";
import { pickVersion, type Serves } from "./served.ts";
import { workloadOf } from "./workload.ts";

const OPERATOR_VERSION = "binding.operators.coreos.com/v1alpha1";
const VERSIONS = [
  "servicebinding.io/v1",
  "servicebinding.io/v1beta1",
  "servicebinding.io/v1alpha3",
  OPERATOR_VERSION,
] as const;

export function serviceBindings(owner: Owner, serves?: Serves): Resource[] {
  const apiVersion = pickVersion("ServiceBinding", VERSIONS, serves);
  const workload = workloadOf(owner);
  return owner.config.deploy.bindings.flatMap((binding) => {
    const service = serviceOf(binding);
    if (!service) return [];
    const { name, type, provider, env } = binding;
    const resource = (role: string, spec: object): Resource => {
      const metadata = metadataOf(owner, partName(owner, name, [role, name]));
      return { apiVersion, kind: "ServiceBinding", metadata, spec };
    };
    if (apiVersion !== OPERATOR_VERSION)
      return [resource("binding", { name, type, provider, service, workload, env })];

    // The operator gives either files or variables, so variables take a second binding.
    const ends = { services: [withGroup(service)], application: withGroup(workload) };
    const fixed = Object.entries({ type, provider }).flatMap(([name, value]) =>
      value ? [{ name, value }] : [],
    );
    const files = resource("binding", {
      name,
      ...ends,
      bindAsFiles: true,
      mappings: fixed.length > 0 ? fixed : undefined,
    });
    if (!env?.length) return [files];
    const mappings = env.map(({ name, key }) => ({
      name,
      value: fixed.find((entry) => entry.name === key)?.value ?? `{{ index . "${key}" }}`,
    }));
    return [files, resource("binding-env", { ...ends, bindAsFiles: false, mappings })];
  });
}

function serviceOf({ service, rabbitmq }: Binding): Reference | undefined {
  return rabbitmq ? { apiVersion: "rabbitmq.com/v1beta1", kind: "RabbitmqCluster", name: rabbitmq } : service;
}

function withGroup({ apiVersion, kind, name }: Reference): object {
  const [version, group = ""] = apiVersion.split("/").reverse();
  return { group, version, kind, name };
}
