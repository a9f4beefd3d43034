import { parseArgs } from "node:util";
import type { Part } from "./part.ts";

const PARTS: Record<string, () => Promise<Part>> = {
  events: async () => (await import("./events/index.ts")).events,
  kills: async () => (await import("./kills/index.ts")).kills,
  fuzz: async () => (await import("./fuzz/index.ts")).fuzz,
};

const USAGE = [
  `Usage: npm run strain -- [${Object.keys(PARTS).join(" ")}] [--quick] [--seed NUMBER]`,
  "--quick is a short run of the same checks. --seed chooses the inputs; the default is 1.",
].join("\n");

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { quick: { type: "boolean" }, seed: { type: "string" }, help: { type: "boolean" } },
  });
  if (values.help) return console.log(USAGE);
  const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown !== undefined) throw new Error(`There is no part "${unknown}".\n${USAGE}`);
  const seed = Number(values.seed ?? 1);
  if (!Number.isInteger(seed)) throw new Error(`--seed takes a whole number.\n${USAGE}`);

  console.log(`Node ${process.versions.node}, seed ${seed}`);
  for (const name of positionals.length ? positionals : Object.keys(PARTS)) {
    console.log(`\n## ${name}\n`);
    const part = await PARTS[name]!();
    console.log(await part({ isQuick: values.quick ?? false, seed }));
  }
}

try {
  await main();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
