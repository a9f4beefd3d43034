import { defaultDestination, deliveryProblems, destinationProblems } from "./delivery.ts";
import { each, immutable, oneOf, required } from "./rules.ts";

const BROKER_CLASS = "eventing.knative.dev/broker.class";

function* attributeNameProblems(attributes, path) {
  for (const name of Object.keys(attributes ?? {}))
    if (!/^[a-z][a-z0-9]*$/.test(name))
      yield `invalid key name "${name}": Attribute name must start with a letter and can only contain lowercase alphanumeric: ${path}`;
}

/** Not a parser: it finds only unclosed quotes and brackets, and a trailing operator. */
function looksLikeCesql(expression) {
  const bare = expression.replace(/'(\\.|[^'\\])*'|"(\\.|[^"\\])*"/g, "x");
  return (
    !/['"]/.test(bare) &&
    bare.split("(").length === bare.split(")").length &&
    !/([=<>]|\b(AND|OR|XOR|NOT|LIKE|IN))\s*$/i.test(bare)
  );
}

function* filterProblems(filter, path) {
  if (Object.keys(filter).length > 1)
    yield `multiple dialects found, filters can have only one dialect set: ${path}`;
  for (const dialect of ["exact", "prefix", "suffix"])
    yield* attributeNameProblems(filter[dialect], `${path}.${dialect}`);
  for (const dialect of ["all", "any"]) yield* each(filter[dialect], `${path}.${dialect}`, filterProblems);
  if (filter.not) yield* filterProblems(filter.not, `${path}.not`);
  if (filter.cesql && !looksLikeCesql(filter.cesql)) yield `invalid value: ${filter.cesql}: ${path}.cesql`;
}

const trigger = {
  setDefaults({ metadata, spec }) {
    spec.filter ??= {};
    if (spec.broker) metadata.labels = { ...metadata.labels, "eventing.knative.dev/broker": spec.broker };
    defaultDestination(spec.subscriber, metadata);
    defaultDestination(spec.delivery?.deadLetterSink, metadata);
  },
  *problems(object, { old, enabled }) {
    const { spec } = object;
    yield* required(spec, "spec", "broker");
    yield* immutable(object, old, "broker");
    yield* attributeNameProblems(spec.filter.attributes, "spec.filter.attributes");
    yield* each(spec.filters, "spec.filters", filterProblems);
    yield* destinationProblems(spec.subscriber, "spec.subscriber");
    yield* deliveryProblems(spec.delivery, "spec.delivery", enabled);
  },
};

const broker = {
  setDefaults({ metadata, spec }) {
    metadata.annotations = { [BROKER_CLASS]: "MTChannelBasedBroker", ...metadata.annotations };
    spec.config ??= {
      apiVersion: "v1",
      kind: "ConfigMap",
      name: "config-br-default-channel",
      namespace: "knative-eventing",
    };
    spec.delivery ??= { retry: 10, backoffPolicy: "exponential", backoffDelay: "PT0.2S" };
    defaultDestination(spec.delivery.deadLetterSink, metadata);
  },
  *problems(object, { old, enabled }) {
    yield* required(object.spec.config, "spec.config", "apiVersion", "kind", "name");
    yield* immutable(object, old, "config");
    if (old && old.metadata.annotations[BROKER_CLASS] !== object.metadata.annotations[BROKER_CLASS])
      yield `Immutable annotations changed (-old +new): metadata.annotations.${BROKER_CLASS}`;
    yield* deliveryProblems(object.spec.delivery, "spec.delivery", enabled);
  },
};

function defaultChannelTemplate({ spec }) {
  spec.channelTemplate ??= { apiVersion: "messaging.knative.dev/v1", kind: "InMemoryChannel" };
}

const channel = {
  setDefaults: defaultChannelTemplate,
  *problems(object, { old, enabled }) {
    yield* required(object.spec.channelTemplate, "spec.channelTemplate", "apiVersion", "kind");
    yield* immutable(object, old, "channelTemplate", "delivery");
    yield* deliveryProblems(object.spec.delivery, "spec.delivery", enabled);
  },
};

const subscription = {
  setDefaults({ metadata, spec }) {
    for (const destination of [spec.subscriber, spec.reply, spec.delivery?.deadLetterSink])
      defaultDestination(destination, metadata);
  },
  *problems(object, { old, enabled }) {
    const { metadata, spec } = object;
    yield* required(spec.channel, "spec.channel", "apiVersion", "kind", "name");
    yield* oneOf(spec.channel?.namespace, "spec.channel.namespace", [metadata.namespace]);
    yield* immutable(object, old, "channel");
    yield* destinationProblems(spec.subscriber, "spec.subscriber");
    if (spec.reply) yield* destinationProblems(spec.reply, "spec.reply");
    yield* deliveryProblems(spec.delivery, "spec.delivery", enabled);
  },
};

const sequence = {
  setDefaults: defaultChannelTemplate,
  *problems({ spec }, { enabled }) {
    yield* required(spec, "spec", "steps");
    yield* each(spec.steps, "spec.steps", (step, path) => [
      ...destinationProblems(step, path),
      ...deliveryProblems(step.delivery, `${path}.delivery`, enabled),
    ]);
    if (spec.reply) yield* destinationProblems(spec.reply, "spec.reply");
  },
};

export const eventingWebhooks = {
  "triggers.eventing.knative.dev": trigger,
  "brokers.eventing.knative.dev": broker,
  "channels.messaging.knative.dev": channel,
  "subscriptions.messaging.knative.dev": subscription,
  "sequences.flows.knative.dev": sequence,
};
