import { join } from "node:path";
import { setImmediate as turn } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { deliverBatch } from "../../../../func-cli/dev/kafka/batch.ts";
import { loadClient, parseBootstrap } from "../../../../func-cli/dev/kafka/client.ts";
import { localGroup } from "../../../../func-cli/dev/kafka/group.ts";
import { consumeKafka } from "../../../../func-cli/dev/kafka/index.ts";
import { tempDir } from "../../../support/temp.ts";
import { closedHost } from "../../commands/fixtures.ts";

const SOURCE = { id: "kafka:shop/in", project: "shop", name: "in", topics: ["t"], consumerGroup: "live" };

test("unordered records go out together, and no commit passes one that is under way", async () => {
  const finish = [];
  const commits = [];
  const stop = new AbortController();
  const messages = ["5", "6", "9", "10"].map((offset) => ({
    offset,
    timestamp: "0",
    key: null,
    value: null,
  }));
  const working = deliverBatch(
    { topic: "t", partition: 0, messages },
    {
      isOrdered: false,
      signal: stop.signal,
      deliver: () => new Promise((done) => finish.push(done)),
      commit: async (offset) => void commits.push(offset),
    },
  );
  expect(finish).toHaveLength(4);
  for (const [index, expected] of [
    [1, []],
    [3, []],
    [0, ["7"]],
  ]) {
    finish[index]();
    await turn();
    expect(commits).toEqual(expected);
  }
  stop.abort();
  finish[2]();
  await working;
  expect(commits).toEqual(["7"]);
});

test("the group is never the deployed one", () => {
  const consumerGroup = localGroup(SOURCE);
  expect(localGroup({ ...SOURCE, consumerGroup })).not.toBe(consumerGroup);
});

test("the project's client comes first, and a missing one gets a hint", () => {
  const dir = tempDir({
    "node_modules/kafkajs/package.json": '{"version":"2.9.0"}',
    "node_modules/kafkajs/index.js": "exports.mine = true;",
  });
  expect(loadClient([tempDir({}), dir])).toEqual({ mine: true });
  expect(loadClient([tempDir({})])).toHaveProperty("Kafka");
  expect(() => loadClient([], join(tempDir({}), "func.js"))).toThrow(
    expect.objectContaining({ hint: expect.stringContaining("npm install --save-dev kafkajs") }),
  );
});

test.each(["", "host", "host:0", "host:70000", "kafka://host:1", "a:1,"])("--kafka %j is refused", (text) => {
  expect(() => parseBootstrap(text)).toThrow(/must be HOST:PORT/);
});

test("an unreachable broker is named, and the run can still stop", async () => {
  const bootstrap = await closedHost();
  const stop = new AbortController();
  const warn = vi.fn(() => stop.abort());
  const mesh = { kafkaSources: () => [SOURCE] };
  await consumeKafka({ mesh, bootstrap, reporter: { warn }, signal: stop.signal });
  expect(warn.mock.calls).toEqual([[expect.stringContaining(`shop/in: Cannot reach Kafka at ${bootstrap}`)]]);
});
