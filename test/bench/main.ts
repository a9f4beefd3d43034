import { parseArgs } from "node:util";
import { describeMachine, pinHarness, requireProgram } from "./harness/machine.ts";
import type { Suite } from "./harness/suite.ts";
import { build } from "./suites/build.ts";
import { calls } from "./suites/calls.ts";
import { deploy } from "./suites/deploy.ts";
import { discovery } from "./suites/discovery.ts";
import { help } from "./suites/help.ts";
import { lambda } from "./suites/lambda.ts";
import { reload } from "./suites/reload.ts";
import { routing } from "./suites/routing.ts";
import { sizes } from "./suites/sizes.ts";
import { start } from "./suites/start.ts";

const SUITES: Record<string, Suite> = {
  calls,
  start,
  lambda,
  sizes,
  routing,
  build,
  help,
  reload,
  deploy,
  discovery,
};

const USAGE = [
  "Usage: npm run bench -- [SUITE...] [--quick] [--only NAME,NAME]",
  "--quick only shows that a suite works. --only takes these names; a baseline always runs.",
  ...Object.entries(SUITES).map(([name, suite]) => `  ${name}: ${suite.names.join(", ")}`),
].join("\n");

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { quick: { type: "boolean" }, only: { type: "string" }, help: { type: "boolean" } },
  });
  if (values.help) return console.log(USAGE);
  const suites = (positionals.length ? positionals : Object.keys(SUITES)).map((name) => {
    if (!Object.hasOwn(SUITES, name)) throw new Error(`There is no suite "${name}".\n${USAGE}`);
    return SUITES[name]!;
  });
  const only = values.only?.split(",");
  const unknown = only?.find((name) => !suites.some(({ names }) => names.includes(name)));
  if (unknown !== undefined) throw new Error(`No chosen suite has "${unknown}".\n${USAGE}`);
  const isChosen = (name: string) => only?.includes(name) ?? true;
  const chosen = suites.filter(({ names }) => names.some(isChosen));
  for (const program of new Set(["taskset", ...chosen.flatMap((suite) => suite.programs)])) {
    requireProgram(program);
  }

  pinHarness();
  console.log(describeMachine());
  if (values.quick) console.log("\nA quick run: its figures mean little.");
  for (const suite of chosen) {
    console.log(`\n## ${suite.title}\n`);
    console.log(await suite.run({ isQuick: values.quick ?? false, isChosen }));
  }
}

try {
  await main();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
