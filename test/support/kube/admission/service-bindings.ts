import { equal } from "../objects.ts";
import { each, exactlyOne, required, valid } from "./rules.ts";

const specBinding = {
  setDefaults({ metadata, spec }) {
    spec.name ||= metadata.name;
  },
  *problems({ spec }) {
    yield* valid(spec.name, "spec.name", (name) => /^[a-z0-9.-]{1,253}$/.test(name));
    yield* required(spec.service, "spec.service", "apiVersion", "kind", "name");
    yield* exactlyOne(spec.workload ?? {}, "spec.workload", ["name", "selector"]);
    yield* each(spec.env, "spec.env", (variable, path) => required(variable, path, "name", "key"));
  },
};

const operatorBinding = {
  *problems({ spec }, { old }) {
    yield* exactlyOne(spec.application, "spec.application", ["name", "labelSelector"]);
    const wasReady = old?.status?.conditions?.some(
      ({ type, status }) => type === "Ready" && status === "True",
    );
    if (wasReady && !equal(spec, old.spec))
      yield "cannot update Service Binding if 'Ready' condition is True. If you want to rebind to another service/application, remove this binding and create a new one";
  },
};

export const serviceBindingWebhooks = {
  "servicebindings.servicebinding.io": specBinding,
  "servicebindings.binding.operators.coreos.com": operatorBinding,
};
