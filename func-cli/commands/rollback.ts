import { rollbackTarget } from "../operate/split.ts";
import type { Invocation } from "./invocation.ts";
import { route, type TrafficFlags } from "./traffic.ts";

export async function run(invocation: Invocation<TrafficFlags>): Promise<void> {
  await route(invocation, undefined, (history) => [rollbackTarget(invocation.args[0], history)]);
  invocation.reporter.step(
    "The next func deploy, or func traffic latest=100, returns to the latest revision.",
  );
}
