import { duplicates, equal } from "../objects.ts";
import { AUTOSCALING, autoscalingProblems } from "./autoscaling.ts";
import { isDns1035Label, labelAndAnnotationProblems } from "./metadata.ts";
import { defaultRevisionSpec, revisionSpecProblems } from "./revision-spec.ts";
import { each, forbidden, goSeconds, oneOf, required, valid, within } from "./rules.ts";

const CREATOR = "serving.knative.dev/creator";
const MODIFIER = "serving.knative.dev/lastModifier";
const VISIBILITY = "networking.knative.dev/visibility";

const wholeSeconds = (annotations, key, path, min) =>
  valid(
    annotations[key],
    `${path}.${key}`,
    (text) => Number.isInteger(goSeconds(text)) && goSeconds(text) >= min,
  );

function recordUser(object, { old, user }) {
  if (old && equal(old.spec, object.spec)) return;
  object.metadata.annotations = {
    ...object.metadata.annotations,
    ...(!old && { [CREATOR]: user }),
    [MODIFIER]: user,
  };
}

function* userProblems({ metadata: { annotations = {} }, spec }, old) {
  if (!old) return;
  if (annotations[CREATOR] !== old.metadata.annotations[CREATOR])
    yield `annotation value is immutable: metadata.annotations.${CREATOR}`;
  if (equal(spec, old.spec) && annotations[MODIFIER] !== old.metadata.annotations[MODIFIER])
    yield `invalid value: ${annotations[MODIFIER] ?? ""}: metadata.annotations.${MODIFIER}`;
}

function* targetProblems(target, path) {
  yield* forbidden(target, path, "configurationName", "url");
  if (target.latestRevision === Boolean(target.revisionName))
    yield `exactly one of revisionName and latestRevision: true may be set: ${path}.latestRevision`;
  yield* valid(target.tag || undefined, `${path}.tag`, isDns1035Label);
  yield* within(target.percent, `${path}.percent`, 0, 100);
}

function* trafficProblems(traffic) {
  yield* each(traffic, "spec.traffic", targetProblems);
  const sum = traffic.reduce((total, { percent }) => total + percent, 0);
  if (sum !== 100) yield `Traffic targets sum to ${sum}, want 100: spec.traffic`;
  for (const tag of duplicates(traffic.flatMap(({ tag }) => tag || [])))
    yield `Multiple definitions for "${tag}": spec.traffic`;
}

function* templateProblems(service, { old, enabled }) {
  const { template } = service.spec;
  const { name, annotations = {} } = template.metadata ?? {};
  const path = "spec.template.metadata";
  const prefix = `${service.metadata.name}-`;
  if (name && !name.startsWith(prefix))
    yield `invalid value: "${name}" must have prefix "${prefix}": ${path}.name`;
  yield* valid(name || undefined, `${path}.name`, isDns1035Label);
  if (name && name === old?.spec.template.metadata?.name && !equal(template, old.spec.template))
    yield `Saw the following changes without a name change (-old +new): ${path}.name`;
  yield* labelAndAnnotationProblems(template.metadata ?? {}, path);
  yield* autoscalingProblems(annotations, `${path}.annotations`);
  yield* wholeSeconds(annotations, "serving.knative.dev/progress-deadline", `${path}.annotations`, 1);
  yield* revisionSpecProblems(template.spec, "spec.template.spec", enabled);
}

const service = {
  setDefaults(object, request) {
    const { spec } = object;
    if (!spec.template?.spec) return;
    defaultRevisionSpec(spec.template.spec, { creating: !request.old });
    if (!spec.traffic?.length) spec.traffic = [{ percent: 100 }];
    for (const target of spec.traffic) {
      target.latestRevision ??= !target.revisionName;
      target.percent ??= 0;
    }
    recordUser(object, request);
  },

  *problems(object, request) {
    const { name, labels = {}, annotations = {} } = object.metadata;
    if (!isDns1035Label(name)) yield "not a DNS 1035 label: metadata.name";
    yield* oneOf(labels[VISIBILITY], `metadata.labels.${VISIBILITY}`, ["", "cluster-local"]);
    for (const key of Object.keys(annotations).filter((key) => key.startsWith(AUTOSCALING)))
      yield `invalid key name "${key}": autoscaling annotations must be put under "spec.template.metadata.annotations" to work: metadata.annotations`;
    yield* wholeSeconds(annotations, "serving.knative.dev/rollout-duration", "metadata.annotations", 0);
    if (!object.spec.template?.spec) return yield "missing field(s): spec.template.spec.containers";
    yield* userProblems(object, request.old);
    yield* templateProblems(object, request);
    yield* trafficProblems(object.spec.traffic);
  },
};

const revision = {
  *problems({ spec }, { old, enabled }) {
    if (!spec.containers) yield "missing field(s): spec.containers";
    else if (!old) yield* revisionSpecProblems(spec, "spec", enabled);
    else if (!equal(spec, old.spec)) yield "Immutable fields changed (-old +new): spec";
  },
};

const domainMapping = {
  setDefaults(object, request) {
    if (object.spec.ref) object.spec.ref.namespace ||= object.metadata.namespace;
    recordUser(object, request);
  },

  *problems(object, { old }) {
    const { metadata, spec } = object;
    yield* valid(
      metadata.name,
      "metadata.name",
      (name) => name.includes(".") && !name.endsWith(".cluster.local"),
    );
    yield* required(spec.ref, "spec.ref", "apiVersion");
    yield* oneOf(spec.ref?.namespace, "spec.ref.namespace", [metadata.namespace]);
    yield* userProblems(object, old);
  },
};

export const servingWebhooks = {
  "services.serving.knative.dev": service,
  "revisions.serving.knative.dev": revision,
  "domainmappings.serving.knative.dev": domainMapping,
};
