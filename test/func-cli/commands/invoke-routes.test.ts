import { expect, test } from "vitest";
import { run } from "../../../func-cli/commands/invoke.ts";
import { func } from "../../support/cli.ts";
import { tempDir } from "../../support/temp.ts";
import { recordingServer } from "./fixtures.ts";

const FUNC_YAML = `name: shop
namespace: prod
deploy:
  kafka:
    - { name: a, bootstrapServers: ["k:1"], topics: [orders, refunds], function: take, keyType: float }
    - { name: b, bootstrapServers: ["k:1"], topics: [orders] }
`;
const project = () => tempDir({ "func.yaml": FUNC_YAML });
const server = () => recordingServer((response) => response.writeHead(202).end());

async function invoke(flags: object, args: string[] = []) {
  const { url, calls } = await server();
  const reporter = { step() {}, warn() {}, detail() {} };
  const env = { XDG_STATE_HOME: tempDir({}) };
  await run({ flags: { path: project(), requestType: "POST", target: url, ...flags }, args, env, reporter });
  return calls;
}

test("a record goes where each source of its topic would send it", async () => {
  const { url, calls } = await server();
  const flags = ["--kafka-topic", "orders", "--kafka-key", "7", "--kafka-header", "X-Id=é", "--data", "hi"];
  expect(await func(["invoke", "-t", url, ...flags], { cwd: project() })).toMatchObject({ code: 0 });
  const source = expect.stringMatching(/^\/apis\/v1\/namespaces\/prod\/kafkasources\/shop-a-\w{8}#orders$/);
  expect(calls).toMatchObject([
    { url: "/take", body: Buffer.from("hi"), headers: { "ce-key": "7.0", "ce-source": source } },
    { url: "/", headers: { "ce-key": "7", "ce-kafkaheaderxid": "%C3%A9" } },
  ]);
  expect(calls[0].headers["content-type"]).toBeUndefined();
});

test.each([
  [{ kafkaTopic: "refunds", kafkaTombstone: true }, [], { body: Buffer.alloc(0) }],
  [{ kafkaTopic: "other", contentType: "a/b" }, ["f"], { url: "/f", headers: { "content-type": "a/b" } }],
  [{ broker: "default" }, [], { url: "/q/broker/default", headers: { "ce-type": "boson.fn" } }],
])("%j %j is sent", async (flags, args, call) => {
  expect(await invoke(flags, args)).toMatchObject([call]);
});

test.each([
  [{ kafkaTopic: "other" }, /No source in func.yaml reads the topic other/],
  [{ kafkaTopic: "a b" }, /must be one topic/],
  [{ kafkaKey: "k" }, /need --kafka-topic/],
  [{ kafkaTopic: "orders", kafkaKey: "k" }, /must be a number/],
  [{ kafkaTopic: "orders", type: "t" }, /do not apply/],
  [{ kafkaTopic: "orders", kafkaTombstone: true, data: "" }, /tombstone has no data/],
  [{ kafkaTopic: "orders", broker: "b" }, /not both/],
  [{ kafkaTopic: "orders", target: "lambda" }, /Lambda does not have/],
  [{ broker: "../b" }, /Broker's name/],
  [{ broker: "b", format: "http" }, /always posts an event/],
  [{ broker: "b", target: "remote" }, /only the local broker/],
  [{ broker: "b", target: undefined }, /not running here\.$/],
])("%j is refused", async (flags, message) => {
  await expect(invoke(flags)).rejects.toThrow(message);
});
