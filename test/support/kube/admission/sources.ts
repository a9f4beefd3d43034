import { randomUUID } from "node:crypto";
import { isMap } from "../objects.ts";
import { isCron } from "./cron.ts";
import { defaultDestination, deliveryProblems, destinationProblems } from "./delivery.ts";
import { exactlyOne, immutable, oneOf, required, valid, within } from "./rules.ts";

const KEY_TYPE = "kafkasources.sources.knative.dev/key-type";

const succeeds = (attempt) => (value) => {
  try {
    return attempt(value);
  } catch {
    return false;
  }
};
const isJsonObject = succeeds((text) => isMap(JSON.parse(text)));
const isTimeZone = succeeds((timeZone) => new Intl.DateTimeFormat("en", { timeZone }));

function* sinkProblems({ sink, ceOverrides }) {
  yield* destinationProblems(sink, "spec.sink");
  for (const name of Object.keys(ceOverrides?.extensions ?? {}))
    if (!/^[a-zA-Z0-9]+$/.test(name))
      yield `invalid key name "${name}": keys are expected to be alphanumeric: spec.ceOverrides.extensions`;
}

const kafkaSource = {
  setDefaults({ metadata, spec }) {
    spec.consumerGroup ||= `knative-kafka-source-${randomUUID()}`;
    spec.consumers ??= 1;
    spec.initialOffset ||= "latest";
    spec.ordering ??= "ordered";
    for (const destination of [spec.sink, spec.delivery?.deadLetterSink])
      defaultDestination(destination, metadata);
  },
  *problems(object, { old, enabled }) {
    const { metadata, spec } = object;
    yield* required(spec, "spec", "bootstrapServers", "topics");
    yield* immutable(object, old, "consumerGroup");
    yield* within(spec.consumers, "spec.consumers", 0);
    yield* oneOf(spec.initialOffset, "spec.initialOffset", ["earliest", "latest"]);
    yield* oneOf(spec.ordering, "spec.ordering", ["ordered", "unordered"]);
    yield* oneOf(metadata.labels?.[KEY_TYPE], `metadata.labels.${KEY_TYPE}`, [
      "string",
      "int",
      "float",
      "byte-array",
    ]);
    yield* sinkProblems(spec);
    yield* deliveryProblems(spec.delivery, "spec.delivery", enabled);
  },
};

const pingSource = {
  setDefaults({ spec }) {
    spec.schedule ||= "* * * * *";
  },
  *problems({ spec }) {
    const { data, dataBase64, contentType } = spec;
    yield* valid(spec.schedule, "spec.schedule", isCron);
    yield* valid(spec.timezone || undefined, "spec.timezone", isTimeZone);
    if (data && dataBase64) yield "expected exactly one, got both: spec.data, spec.dataBase64";
    yield* valid(
      dataBase64,
      "spec.dataBase64",
      (text) => Buffer.from(text, "base64").toString("base64") === text,
    );
    const payload = dataBase64 ? Buffer.from(dataBase64, "base64").toString() : data || undefined;
    if (contentType === "application/json")
      yield* valid(payload, dataBase64 ? "spec.dataBase64" : "spec.data", isJsonObject);
    yield* sinkProblems(spec);
  },
};

const sinkBinding = {
  setDefaults({ metadata, spec }) {
    spec.subject ??= {};
    spec.subject.namespace ||= metadata.namespace;
    defaultDestination(spec.sink, metadata);
  },
  *problems({ metadata, spec }) {
    yield* required(spec.subject, "spec.subject", "apiVersion", "kind");
    yield* exactlyOne(spec.subject, "spec.subject", ["name", "selector"]);
    yield* oneOf(spec.subject.namespace, "spec.subject.namespace", [metadata.namespace]);
    yield* sinkProblems(spec);
  },
};

export const sourceWebhooks = {
  "kafkasources.sources.knative.dev": kafkaSource,
  "pingsources.sources.knative.dev": pingSource,
  "sinkbindings.sources.knative.dev": sinkBinding,
};
