import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { getPriority, setPriority, tmpdir } from "node:os";
import { join } from "node:path";
import type { Part } from "../part.ts";
import { TARGETS } from "./targets.ts";

interface Line {
  fault?: { problem: string; number: number; input: string };
  totals?: { inputs: number; long: number; taken: number; cpuMs: number; slowestMs: number };
}

const NICENESS = 10;
const HEAD = "| Parser | Inputs | Long | Taken | CPU time | Slowest input |\n|---|--:|--:|--:|--:|--:|";

/** Fuzzes every parser side by side, or those that FUZZ_ONLY lists. */
export const fuzz: Part = async ({ isQuick, seed }) => {
  const names = process.env.FUZZ_ONLY?.split(",") ?? Object.keys(TARGETS);
  if (!names.every((name) => Object.hasOwn(TARGETS, name)))
    throw new Error(`FUZZ_ONLY takes some of ${Object.keys(TARGETS).join(",")}.`);
  const folder = mkdtempSync(join(tmpdir(), "funqy-fuzz-"));
  const results = await Promise.all(names.map((name) => fuzzOne(name, seed, isQuick ? 10 : 180, folder)));
  const table = [HEAD, ...results.map(({ row }) => row)].join("\n");
  const faults = results.flatMap((result) => result.faults);
  if (faults.length > 0) throw new Error([table, ...faults].join("\n\n"));
  rmSync(folder, { recursive: true });
  return table;
};

async function fuzzOne(name: string, seed: number, seconds: number, folder: string) {
  const file = join(folder, `${name}.jsonl`);
  writeFileSync(file, "");
  const child = spawn(
    process.execPath,
    [join(import.meta.dirname, "child.ts"), name, `${seed}`, `${seconds}`, file],
    {
      cwd: join(import.meta.dirname, "../../.."),
      stdio: "inherit",
    },
  );
  if (child.pid) setPriority(child.pid, Math.max(NICENESS, getPriority()));
  const [code, signal] = await once(child, "exit");
  const lines = readFileSync(file, "utf8")
    .split("\n")
    .filter(Boolean)
    .map((line): Line => JSON.parse(line));
  const faults = lines.flatMap(({ fault }) => {
    if (!fault) return [];
    const { problem, number, input } = fault;
    return `${name}, seed ${seed}, input ${number}: ${problem}\n${abridged(input)}\nThe whole input is in ${file}.`;
  });
  const totals = lines.at(-1)?.totals;
  if (!totals)
    return { row: `| ${name} |`, faults: [...faults, `${name}, seed ${seed}: ended by ${signal ?? code}.`] };
  const { inputs, long, taken, cpuMs, slowestMs } = totals;
  if (taken === 0) faults.push(`${name} took no input, so its seeds are no longer valid.`);
  const cells = [
    name,
    inputs.toLocaleString("en"),
    long.toLocaleString("en"),
    `${Math.round((100 * taken) / inputs)}%`,
    `${(cpuMs / 1000).toFixed(1)} s`,
    `${slowestMs.toFixed(0)} ms`,
  ];
  return { row: `| ${cells.join(" | ")} |`, faults };
}

/** Writes each long run once, with its count. */
function abridged(input: string): string {
  const short = input.replace(/(.{1,50}?)\1{20,}/gs, (run, unit) => `«${unit}»×${run.length / unit.length}`);
  return JSON.stringify(short.length > 800 ? `${short.slice(0, 400)}…${short.slice(-400)}` : short);
}
