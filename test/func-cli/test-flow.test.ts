import { Funq } from "funqy";
import { testFlow } from "funqy/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { stringify } from "yaml";
import { tempDir } from "../support/temp.ts";

const project = (name, deploy, module) => ({
  dir: tempDir({ "func.yaml": stringify({ name, deploy }) }),
  module,
});

function flowOf(...projects) {
  const flow = testFlow(...projects);
  onTestFinished(() => flow.close());
  return flow;
}

test("projects share Brokers and Channels, and each step has its own result", async () => {
  const schedules = [{ name: "nightly", schedule: "0 3 * * *", data: "go" }];
  const tick = Funq((data, { emit }) => emit({ type: "job", data }));
  const work = Funq({ trigger: "job", responseType: "done" }, (data) => `${data}!`);
  const flow = flowOf(
    project("clock", { schedules, sink: { broker: "jobs" } }, { tick }),
    project("worker", { broker: "jobs", channels: [{ channel: "audit" }] }, { work }),
  );
  const [fired, audited] = await Promise.all([
    flow.fire("nightly"),
    flow.publish({ type: "job" }, { channel: "audit" }),
  ]);
  expect(fired.events.map(({ type, data }) => `${type} ${data}`)).toEqual([
    "dev.knative.sources.ping go",
    "job go",
    "done go!",
  ]);
  expect(audited.deliveries).toMatchObject([{ to: "worker", outcome: "delivered" }]);
  await expect(flow.publish({})).rejects.toThrow("Name one of: broker jobs, channel audit");
  await expect(flow.call("typo")).rejects.toThrow("They have: function clock/tick, function worker/work");
});

test("an emit with no deploy.sink fails, as it will once deployed", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const { reply } = await flowOf(project("a", {}, { f: Funq((_, { emit }) => emit({})) })).call("a/f");
  expect(reply.status).toBe(500);
  expect(String(printed.mock.calls)).toContain("Set deploy.sink");
});

test("a loop of emits fails the step", async () => {
  const again = Funq({ trigger: "loop" }, (_, { emit }) => emit({ type: "loop" }).catch(() => {}));
  const flow = flowOf(project("a", { broker: "b", sink: { broker: "b" } }, { again }));
  await expect(flow.publish({ type: "loop" })).rejects.toThrow("Is there a loop? The last was loop.");
});

test("a folder with no func.yaml fails the first step", async () => {
  await expect(flowOf({ dir: tempDir(), module: {} }).publish({})).rejects.toThrow("There is no func.yaml");
});
