import { posix } from "node:path";
import type { FuncConfig } from "../project/index.ts";
import { serviceRef } from "./destinations.ts";
import { metadataOf, type Owner, partName } from "./metadata.ts";
import type { Resource } from "./resource.ts";
import { pickVersion, type Serves } from "./served.ts";

const OPERATOR_VERSION = "binding.operators.coreos.com/v1alpha1";
const VERSIONS = [
  "servicebinding.io/v1",
  "servicebinding.io/v1beta1",
  "servicebinding.io/v1alpha3",
  OPERATOR_VERSION,
] as const;

export function bindingRoot({ run }: FuncConfig): string {
  return run.envs.find(({ name }) => name === "SERVICE_BINDING_ROOT")?.value ?? "/bindings";
}

/** Bindings that name a Secret need no operator: the Service mounts them itself. */
export function secretMounts(owner: Owner): { volume: object; mount: object }[] {
  const bindings = owner.config.deploy.bindings.filter(({ secret }) => secret);
  // Sorted, so that reordering func.yaml makes no new revision.
  return bindings
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map((binding) => {
      const name = partName(owner, binding.name, ["binding", binding.name]);
      return {
        volume: { name, secret: { secretName: binding.secret } },
        mount: { name, mountPath: posix.join(bindingRoot(owner.config), binding.name), readOnly: true },
      };
    });
}

export function serviceBindings(owner: Owner, serves?: Serves): Resource[] {
  const workload = serviceRef(owner.config.name);
  return owner.config.deploy.bindings.flatMap(({ name, service }) => {
    if (!service) return [];
    const apiVersion = pickVersion("ServiceBinding", VERSIONS, serves);
    const spec =
      apiVersion === OPERATOR_VERSION
        ? { name, services: [withGroup(service)], application: withGroup(workload), bindAsFiles: true }
        : { name, service, workload };
    const metadata = metadataOf(owner, partName(owner, name, ["binding", name]));
    return [{ apiVersion, kind: "ServiceBinding", metadata, spec }];
  });
}

function withGroup({ apiVersion, kind, name }: { apiVersion: string; kind: string; name: string }): object {
  const [version, group = ""] = apiVersion.split("/").reverse();
  return { group, version, kind, name };
}
