import { copy, equal, ownerReference } from "../objects.ts";
import { boundSecret } from "./service-bindings.ts";

// A projection is what one binding adds to the pod template of the workloads that it names.

const ROOT = "SERVICE_BINDING_ROOT";

function sinkProjection({ spec: { subject, ceOverrides }, status }) {
  if (!status?.sinkUri) return undefined;
  const env = [
    { name: "K_SINK", value: status.sinkUri },
    { name: "K_CE_OVERRIDES", value: ceOverrides && JSON.stringify(ceOverrides) },
  ];
  return { manager: "webhook", atAdmission: true, workload: subject, env };
}

function specProjection(binding, world) {
  const { name, workload, env = [] } = binding.spec;
  const secret = boundSecret(binding, world);
  if (!secret) return undefined;
  return {
    manager: "servicebinding-runtime",
    atAdmission: true,
    workload,
    env: env.map(({ name, key }) => ({ name, valueFrom: { secretKeyRef: { name: secret, key } } })),
    directory: name,
    volume: {
      name: `servicebinding-${binding.metadata.uid}`,
      projected: { sources: [{ secret: { name: secret } }] },
    },
  };
}

/** This operator collects the entries into a Secret of its own, and has no webhook on workloads. */
function operatorProjection(binding, world) {
  const { metadata, spec, status } = binding;
  const { namespace } = metadata;
  const name = status?.secret;
  if (!name) return undefined;
  if (!world.find("v1", "Secret", namespace, name)) {
    const entries = spec.services.map((service) => {
      const apiVersion = apiVersionOf(service);
      const kind = service.kind ?? world.kindOf(apiVersion, service.resource);
      const source = boundSecret(
        { metadata, spec: { service: { apiVersion, kind, name: service.name } } },
        world,
      );
      return world.find("v1", "Secret", namespace, source)?.data;
    });
    const ownerReferences = [ownerReference(binding)];
    world.create({
      apiVersion: "v1",
      kind: "Secret",
      metadata: { name, namespace, ownerReferences },
      data: Object.assign({}, ...entries),
    });
  }
  const { application } = spec;
  const apiVersion = apiVersionOf(application);
  const kind = application.kind ?? world.kindOf(apiVersion, application.resource);
  return {
    manager: "service-binding-operator",
    workload: { apiVersion, kind, name: application.name, selector: application.labelSelector },
    ...(spec.bindAsFiles === false
      ? { envFrom: { secretRef: { name } } }
      : {
          directory: spec.name ?? metadata.name,
          volume: { name: metadata.name, secret: { secretName: name } },
        }),
  };
}

const apiVersionOf = ({ group, version }) => (group ? `${group}/${version}` : version);

const projectors = {
  "sinkbindings.sources.knative.dev": sinkProjection,
  "servicebindings.servicebinding.io": specProjection,
  "servicebindings.binding.operators.coreos.com": operatorProjection,
};

function targets({ namespace, workload }, { apiVersion, kind, metadata, spec }) {
  const wanted = Object.entries(workload.selector?.matchLabels ?? {});
  const named = workload.name
    ? workload.name === metadata.name
    : wanted.every(([key, value]) => metadata.labels?.[key] === value);
  return (
    named &&
    namespace === metadata.namespace &&
    workload.apiVersion === apiVersion &&
    workload.kind === kind &&
    spec?.template?.spec
  );
}

const isSame = (a, b) => (a.name ? a.name === b.name : equal(a, b));

function add(holder, field, item) {
  holder[field] ??= [];
  const present = holder[field].find((other) => isSame(item, other));
  if (!present) holder[field].push(copy(item));
  else if (field === "env") holder.env[holder.env.indexOf(present)] = copy(item);
}

function drop(holder, field, item) {
  holder[field] = holder[field]?.filter((other) => !isSame(item, other));
  if (!holder[field]?.length) delete holder[field];
}

/** `change` is add or drop. The root variable stays behind, as it does with the real controllers. */
function project({ env = [], envFrom, volume, directory }, workload, change) {
  const pod = workload.spec.template.spec;
  if (volume) change(pod, "volumes", volume);
  for (const container of pod.containers ?? []) {
    if (volume) {
      const root = container.env?.find(({ name }) => name === ROOT)?.value;
      if (!root && change === add) add(container, "env", { name: ROOT, value: "/bindings" });
      change(container, "volumeMounts", {
        name: volume.name,
        mountPath: `${root ?? "/bindings"}/${directory}`,
        readOnly: true,
      });
    }
    for (const variable of env) change(container, "env", variable);
    if (envFrom) change(container, "envFrom", envFrom);
  }
  return workload;
}

/** Keeps the workloads in step with their bindings. */
export class Injector {
  #active = new Map();

  /** The mutating webhooks: a write that would remove an injection gets it back at once. */
  admit(object) {
    for (const projection of this.#active.values())
      if (projection.atAdmission && targets(projection, object)) project(projection, object, add);
  }

  reconcile(everything, world) {
    const wanted = new Map();
    for (const { type, object } of everything) {
      const projection = projectors[type.resource]?.(object, world);
      if (projection)
        wanted.set(object.metadata.uid, { ...projection, namespace: object.metadata.namespace });
    }
    const edit = (projection, change) => {
      const { apiVersion, kind } = projection.workload;
      for (const workload of world.list(apiVersion, kind, projection.namespace))
        if (targets(projection, workload))
          world.edit(workload, projection.manager, (live) => project(projection, live, change));
    };
    for (const [uid, projection] of this.#active) {
      if (equal(projection, wanted.get(uid))) continue;
      this.#active.delete(uid);
      edit(projection, drop);
    }
    for (const [uid, projection] of wanted) {
      edit(projection, add);
      this.#active.set(uid, projection);
    }
  }
}
