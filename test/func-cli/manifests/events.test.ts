import { expect, test } from "vitest";
import { sharedPrerequisites } from "../../../func-cli/manifests/prerequisites.ts";
import { parseConfig } from "../../../func-cli/project/parse.ts";
import { EVERY_KIND, MARKERS, marker, render } from "./sample.ts";

const deploying = (deploy, input?) => render({ name: "f", deploy }, input);
const source = (more = {}) => ({ name: "k", bootstrapServers: ["k:9092"], topics: ["t"], ...more });
const kafka = (more) => deploying({ kafka: [source(more)] });
const secret = (key) => `{{ secret:login:${key} }}`;
const ref = (key) => ({ secretKeyRef: { name: "login", key } });
const sasl = { user: secret("u"), password: secret("p") };

test("deploy.delivery goes to the Triggers of markers alone", () => {
  const deploy = { broker: "b", delivery: { retry: 3 }, subscriptions: [{ filters: { type: "x" } }] };
  const triggers = deploying(deploy, { markers: [marker("a", "t")] }).specs("Trigger");
  expect(triggers.map(({ delivery }) => delivery)).toEqual([{ retry: 3 }, undefined]);
});

const replying = (name, trigger, responseType) => ({ ...marker(name, trigger), responseType });
test.each([
  [{ subscriptions: [{}] }, [], ["subscriptions[0] would trigger"]],
  [{ subscriptions: [{ filters: [{ cesql: "type LIKE '%.output'" }] }] }, [], ["subscriptions[0]"]],
  [{ subscriptions: [{ filters: { type: "order" } }] }, [], []],
  [{ broker: "b" }, [replying("a", "t", "t")], ["reply from a"]],
  [{ broker: "b" }, [replying("a", "t", "u"), replying("c", "u", "t")], ["by way of c"]],
  [
    { broker: "b" },
    [replying("a", "*", "u"), replying("c", "u", "v"), replying("d", "w", "u")],
    ["by way of c"],
  ],
  [{ broker: "b" }, [replying("a", "t", "u"), marker("c", "u")], []],
  [{ broker: "b", subscriptions: [{ source: "o", function: "a" }] }, [marker("a", "t")], ["reply from a"]],
  [{ broker: "b", subscriptions: [{ source: "o" }] }, [marker("a", "t")], []],
  [{ channels: [{ channel: "c" }], kafka: [source()] }, [], []],
  [{ delivery: { retry: 1 } }, [], ["no effect"]],
  [{ kafka: [source({ delivery: { retry: 1 } })] }, [], ["without a pause"]],
  [{ kafka: [source({ sasl })] }, [], ["unencrypted"]],
])("reply loops and other warnings (%#)", (deploy, markers, expected) => {
  expect(deploying(deploy, { markers }).warnings).toEqual(
    expected.map((text) => expect.stringContaining(text)),
  );
});

test("a consumer group keeps its name when sources are reordered", () => {
  const groups = (...names) =>
    deploying({ kafka: names.map((name) => source({ name })) })
      .specs("KafkaSource")
      .map(({ consumerGroup }) => consumerGroup);
  expect(groups("a", "b")).toEqual(["shop.f.a", "shop.f.b"]);
  expect(groups("b", "a")).toEqual(["shop.f.b", "shop.f.a"]);
});

test("Kafka's settings pass through, and a new group keeps the source's name", () => {
  const settings = { consumerGroup: "g", initialOffset: "earliest", ordering: "unordered", consumers: 0 };
  const delivery = { retry: 2, deadLetterSink: { uri: "http://dead.shop" } };
  const { metadata, spec } = kafka({ ...settings, delivery, keyType: "int" }).resources.at(-1);
  expect(spec).toMatchObject({ ...settings, delivery });
  expect(metadata.labels["kafkasources.sources.knative.dev/key-type"]).toBe("int");
  expect(metadata.name).toBe(kafka({}).resources.at(-1).metadata.name);
});

test.each([
  [{ tls: false }, undefined],
  [
    { sasl, tls: true },
    { sasl: { enable: true, user: ref("u"), password: ref("p") }, tls: { enable: true } },
  ],
  [{ tls: { caCert: secret("ca.crt") } }, { tls: { enable: true, caCert: ref("ca.crt") } }],
  [
    { sasl: { ...sasl, mechanism: secret("m") } },
    { sasl: { enable: true, user: ref("u"), password: ref("p"), type: ref("m") } },
  ],
])("SASL and TLS name only the keys that were given (%#)", (settings, net) => {
  expect(kafka(settings).specs("KafkaSource")[0].net).toEqual(net);
});

test("under the raw deployer nothing refers to Knative Serving", () => {
  const { deploy } = parseConfig(EVERY_KIND, "func.yaml").config;
  const { specs, resources } = render(
    { name: "f", deployer: "raw", deploy: { ...deploy, options: undefined } },
    { markers: MARKERS },
  );
  const parts = resources.filter(({ metadata }) => metadata.name !== "f");
  expect(JSON.stringify(parts)).not.toContain("serving.knative.dev");
  expect(specs("PingSource")[0].sink.ref).toEqual({ apiVersion: "v1", kind: "Service", name: "f" });
  expect(specs("SinkBinding")[0].subject.kind).toBe("Deployment");
  expect(specs("ServiceBinding")[0].workload.kind).toBe("Deployment");
});

test("Brokers and Channels are listed once, and are nobody's", () => {
  const deploy = {
    broker: "b",
    delivery: { deadLetterSink: { channel: "dead" } },
    subscriptions: [{ source: "b" }],
    channels: [{ channel: "c", delivery: { deadLetterSink: { service: "other" } } }],
    sink: { broker: "out" },
  };
  const shared = sharedPrerequisites(parseConfig(JSON.stringify({ name: "f", deploy }), "func.yaml").config);
  expect(shared.map(({ kind, metadata }) => [kind, metadata])).toEqual([
    ["Broker", { name: "b" }],
    ["Broker", { name: "out" }],
    ["Channel", { name: "c" }],
    ["Channel", { name: "dead" }],
  ]);
  expect(deploying(deploy).specs("Channel")).toEqual([]);
});

const variable = { name: "A", key: "a" };
test.each([
  [{ subscriptions: [{ filters: [{ not: { cesql: "a == 1" } }] }] }, "expected a value at character 4"],
  [{ broker: "b".repeat(64) }, "at most 63"],
  [{ delivery: { timeout: "PT0.05S" } }, "longer than zero"],
  [{ sink: { broker: "b", uri: "ftp://a" } }, "http(s) URL or a path"],
  [{ sink: { broker: "b", uri: "/100%" } }, "http(s) URL or a path"],
  [{ kafka: [source({ bootstrapServers: ["k:99999"] })] }, "host:port"],
  [{ kafka: [source({ sasl: { ...sasl, password: "hunter2" } })] }, "only from a Secret"],
  [{ kafka: [source({ sasl: { ...sasl, mechanism: "PLAIN" } })] }, "only from a Secret"],
  [{ kafka: [source({ tls: { cert: secret("c") } })] }, "both cert and key"],
  [{ kafka: [source({ tls: { ca: secret("c") } })] }, "caCert"],
  [{ bindings: [{ name: "a", mysql: "m", mongodb: "m" }] }, "exactly one"],
  [{ bindings: [{ name: "a", rabbitmq: "m", entries: { a: "b" } }] }, "only type and provider"],
  [{ bindings: [{ name: "a", secret: "s", entries: { "../a": "b" } }] }, "name of an entry"],
  [{ bindings: [{ name: "a", secret: "s", env: [variable, variable] }] }, "earlier variable"],
  [{ bindings: [{ name: "a", secret: "s", env: [{ name: "PORT", key: "port" }] }] }, "platform sets"],
])("is refused with its line (%#)", (deploy, message) => {
  const parse = () => parseConfig(`name: f\ndeploy: ${JSON.stringify(deploy)}`, "func.yaml");
  expect(parse).toThrow(message);
  expect(parse).toThrow(/^func.yaml:2: (?!.*hunter2)/);
});
