import { failed, isNew, pending, withReady } from "./conditions.ts";

/** These conditions are metav1.Condition, whose reason and message are always there. */
const complete = (parts, readyReason) =>
  withReady(parts).map((condition) => ({
    ...condition,
    reason: condition.reason ?? readyReason,
    message: condition.message ?? "",
  }));

/** The Secret that a servicebinding.io binding projects: named directly, or by its service's status. */
export function boundSecret({ metadata, spec: { service } }, world) {
  if (service.apiVersion === "v1" && service.kind === "Secret") return service.name;
  return world.find(service.apiVersion, service.kind, metadata.namespace, service.name)?.status?.binding
    ?.name;
}

function specBinding(binding, world) {
  if (isNew(binding))
    return {
      conditions: complete({ ServiceAvailable: pending(), WorkloadProjected: pending() }, "Initializing"),
    };
  const { service, workload } = binding.spec;
  const exists = ({ apiVersion, kind, name }) =>
    world.find(apiVersion, kind, binding.metadata.namespace, name);
  const secret = boundSecret(binding, world);
  const unavailable = exists(service)
    ? pending("ServiceMissingBinding", "the service was found, but did not contain a binding secret")
    : pending("ServiceNotFound", "the service was not found");
  const parts = {
    ServiceAvailable: secret ? { status: "True", reason: "ResolvedBindingSecret" } : unavailable,
    WorkloadProjected:
      !workload.name || exists(workload)
        ? { status: "True", reason: "WorkloadProjected" }
        : pending("WorkloadNotFound", "the workload was not found"),
  };
  const conditions = complete(parts, "ServiceBound").map((condition) =>
    condition.type === "Ready" && condition.status === "True"
      ? { ...condition, reason: "ServiceBound" }
      : condition,
  );
  return { binding: secret && { name: secret }, conditions };
}

function operatorBinding({ metadata, spec: { application, services } }, world) {
  const exists = ({ group, version, kind, resource, name, namespace }) => {
    const apiVersion = group ? `${group}/${version}` : version;
    return world.find(
      apiVersion,
      kind ?? world.kindOf(apiVersion, resource),
      namespace ?? metadata.namespace,
      name,
    );
  };
  const missing = services.find((service) => !exists(service));
  const parts = {
    CollectionReady: missing
      ? failed("ErrorReadingServices", `${missing.kind ?? missing.resource} "${missing.name}" not found`)
      : { status: "True", reason: "DataCollected" },
    InjectionReady:
      application.name && !exists(application)
        ? failed("ApplicationNotFound", `"${application.name}" not found`)
        : { status: "True", reason: "ApplicationUpdated" },
  };
  return {
    secret: missing ? "" : `${metadata.name}-${metadata.uid.slice(0, 8)}`,
    conditions: complete(parts, "ApplicationsBound"),
  };
}

export const serviceBindingControllers = {
  "servicebindings.servicebinding.io": specBinding,
  "servicebindings.binding.operators.coreos.com": operatorBinding,
};
