import { type FuncConfig, loadProject } from "../../project/index.ts";
import { type Invocation, printResult } from "../invocation.ts";
import { describeEnv } from "./envs.ts";
import { describeLabel } from "./labels.ts";
import { type ListFlags, shown } from "./listing.ts";
import { describeVolume } from "./volumes.ts";

type Subscription = FuncConfig["deploy"]["subscriptions"][number];

export async function run({ flags, reporter }: Invocation<ListFlags>): Promise<void> {
  const { config } = await loadProject(flags.path, reporter);
  const { run: running, deploy } = config;
  const rows: [string, (string | undefined)[]][] = [
    ["Name", [config.name]],
    ["Registry", [config.registry]],
    ["Image", [config.image]],
    ["Namespace", [config.namespace ?? deploy.namespace]],
    ["Deployer", [config.deployer ?? deploy.deployer]],
    ["Envs", running.envs.map(describeEnv)],
    ["Labels", deploy.labels.map(describeLabel)],
    ["Volumes", running.volumes.map(describeVolume)],
    ["Broker", [deploy.broker]],
    ["Subscriptions", deploy.subscriptions.map(describeSubscription)],
    ["Kafka", deploy.kafka.map(({ name, topics }) => `${name}: ${topics.join(", ")}`)],
    ["Channels", deploy.channels.map(({ channel }) => channel)],
    ["Schedules", deploy.schedules.map(({ name, schedule }) => `${name}: ${schedule}`)],
    ["Bindings", deploy.bindings.map(({ name }) => name)],
  ];
  const lines = rows.flatMap(([title, values]) =>
    values.filter(Boolean).map((value, index) => (index === 0 ? title : "").padEnd(15) + value),
  );
  printResult(flags, lines.join("\n"), config);
}

function describeSubscription({ source, filters, function: receiver }: Subscription): string {
  const conditions = Array.isArray(filters)
    ? filters.map((filter) => JSON.stringify(filter))
    : Object.entries(filters).map(([name, value]) => `${name}=${value}`);
  return shown(`${source}: ${conditions.join(", ") || "every event"}${receiver ? ` -> ${receiver}` : ""}`);
}
