import { failed, isNew, isReady, passed, pending, withReady } from "./conditions.ts";

/** A destination's URI, or the condition that says why it has none. */
function resolve(destination, { metadata }, world, reason) {
  const { ref, uri } = destination ?? {};
  if (!ref) return { uri, condition: passed };
  const target = world.find(ref.apiVersion, ref.kind, ref.namespace ?? metadata.namespace, ref.name);
  // A core Service has no address in its status: Knative knows its DNS name.
  const isCore = target?.apiVersion === "v1" && target.kind === "Service";
  const base = isCore
    ? `http://${ref.name}.${target.metadata.namespace}.svc.cluster.local`
    : target?.status?.address?.url;
  if (base) return { uri: uri ? new URL(uri, base).href : base, condition: passed };
  const message = target
    ? `address not set for Kind = ${ref.kind}, Namespace = ${target.metadata.namespace}, Name = ${ref.name}, APIVersion = ${ref.apiVersion}`
    : `${world.resourceName(ref.apiVersion, ref.kind)} "${ref.name}" not found`;
  return { condition: failed(reason, message) };
}

const deadLetters = (object, world) =>
  resolve(object.spec?.delivery?.deadLetterSink, object, world, "Unable to get the dead letter sink's URI");

/** A new generation is first acknowledged with Ready unknown, and settled in a later pass. */
export const inTwoSteps = (reconcile) => (object, world) =>
  isNew(object)
    ? {
        ...object.status,
        conditions: [
          { type: "Ready", ...pending("NewObservedGenFailure", "unsuccessfully observed a new generation") },
        ],
      }
    : reconcile(object, world);

const addressable = (urlOf) => (object, world) => {
  const dead = deadLetters(object, world);
  return {
    address: { url: urlOf(object.metadata) },
    deadLetterSinkUri: dead.uri,
    conditions: withReady({ Addressable: passed, DeadLetterSinkResolved: dead.condition }),
  };
};

function trigger(object, world) {
  const { broker: name, subscriber } = object.spec;
  const broker = world.find("eventing.knative.dev/v1", "Broker", object.metadata.namespace, name);
  if (!broker)
    return {
      conditions: withReady({
        BrokerReady: failed("BrokerDoesNotExist", `Broker "${name}" does not exist`),
        SubscriberResolved: pending(),
      }),
    };
  const target = resolve(subscriber, object, world, "Unable to get the Subscriber's URI");
  const dead = deadLetters(object, world);
  const brokerReady = isReady(broker)
    ? passed
    : pending("BrokerUnknown", "The status of Broker is invalid or not ready");
  return {
    subscriberUri: target.uri,
    deadLetterSinkUri: dead.uri,
    conditions: withReady({
      BrokerReady: brokerReady,
      SubscriberResolved: target.condition,
      DeadLetterSinkResolved: dead.condition,
    }),
  };
}

function subscription(object, world) {
  const { channel, subscriber, reply } = object.spec;
  const parts = [
    resolve({ ref: channel }, object, world, "ChannelReferenceFailed"),
    resolve(subscriber, object, world, "SubscriberResolveFailed"),
    resolve(reply, object, world, "ReplyResolveFailed"),
    deadLetters(object, world),
  ];
  const resolved = parts.find(({ condition }) => condition !== passed)?.condition ?? passed;
  const attached = resolved === passed ? passed : pending();
  return {
    physicalSubscription: { subscriberUri: parts[1].uri, replyUri: parts[2].uri },
    conditions: withReady({ ReferencesResolved: resolved, AddedToChannel: attached, ChannelReady: attached }),
  };
}

const source = (moreConditions) => (object, world) => {
  const sink = resolve(object.spec.sink, object, world, "NotFound");
  return {
    sinkUri: sink.uri,
    conditions: withReady({ SinkProvided: sink.condition, ...moreConditions(object, world) }),
  };
};

function kafkaConditions(object, world) {
  const { net = {} } = object.spec;
  const references = Object.values<any>(net)
    .filter((part) => part.enable)
    .flatMap(Object.values)
    .flatMap((field) => field.secretKeyRef ?? []);
  const missing = references.find(
    ({ name, key }) => world.find("v1", "Secret", object.metadata.namespace, name)?.data?.[key] === undefined,
  );
  if (missing)
    return {
      ConsumerGroup: failed(
        "InitializeOffset",
        `missing secret key or empty secret value (${object.metadata.namespace}/${missing.name}.${missing.key})`,
      ),
    };
  return { ConsumerGroup: deadLetters(object, world).condition };
}

function subjectConditions({ metadata, spec: { subject } }, world) {
  const missing =
    subject.name && !world.find(subject.apiVersion, subject.kind, metadata.namespace, subject.name);
  return missing
    ? {
        SubjectResolved: failed(
          "SubjectMissing",
          `${world.resourceName(subject.apiVersion, subject.kind)} "${subject.name}" not found`,
        ),
      }
    : {};
}

function sequence(object, world) {
  const { name, namespace } = object.metadata;
  const steps = object.spec.steps.map(
    (step) => resolve(step, object, world, "SubscriptionsNotReady").condition,
  );
  return {
    address: { url: `http://${name}-kn-sequence-0-kn-channel.${namespace}.svc.cluster.local` },
    conditions: withReady({ SubscriptionsReady: steps.find((step) => step !== passed) ?? passed }),
  };
}

function domainMapping(object, world) {
  const url = `${object.spec.tls ? "https" : "http"}://${object.metadata.name}`;
  return {
    url,
    address: { url },
    conditions: withReady({
      DomainClaimed: world.firstSeen(`domain ${object.metadata.name}`, object.metadata.uid)
        ? passed
        : failed("DomainAlreadyClaimed", "The domain name is already in use by another DomainMapping"),
      ReferenceResolved: resolve(object.spec, object, world, "ResolveFailed").condition,
    }),
  };
}

export const eventingControllers = {
  "brokers.eventing.knative.dev": inTwoSteps(
    addressable(
      ({ namespace, name }) =>
        `http://broker-ingress.knative-eventing.svc.cluster.local/${namespace}/${name}`,
    ),
  ),
  "channels.messaging.knative.dev": inTwoSteps(
    addressable(({ namespace, name }) => `http://${name}-kn-channel.${namespace}.svc.cluster.local`),
  ),
  "triggers.eventing.knative.dev": inTwoSteps(trigger),
  "subscriptions.messaging.knative.dev": inTwoSteps(subscription),
  "kafkasources.sources.knative.dev": inTwoSteps(source(kafkaConditions)),
  "pingsources.sources.knative.dev": inTwoSteps(source(() => ({ Deployed: passed }))),
  "sinkbindings.sources.knative.dev": inTwoSteps(source(subjectConditions)),
  "sequences.flows.knative.dev": inTwoSteps(sequence),
  "domainmappings.serving.knative.dev": inTwoSteps(domainMapping),
};
