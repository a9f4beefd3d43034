// Fuzzes one parser, and appends its faults and then its totals to a file, as lines of JSON.
import { appendFileSync } from "node:fs";
import { Mutator } from "./mutate.ts";
import type { Target } from "./target.ts";
import { TARGETS } from "./targets.ts";
import { startWatchdog } from "./watchdog.ts";

const BASE_MS = 250;
const MICROS_PER_CHARACTER = 3;

const [name = "", seed, seconds, file = ""] = process.argv.slice(2);
const target = await (TARGETS[name] as () => Promise<Target>)();
const mutator = new Mutator(target, Number(seed));
const watch = startWatchdog(file);
const record = (line: object): void => appendFileSync(file, `${JSON.stringify(line)}\n`);

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

async function attempt(input: string): Promise<{ ms: number; isTaken: boolean; problem?: string }> {
  const start = cpuMs();
  try {
    await target.run(input);
    return { ms: cpuMs() - start, isTaken: true };
  } catch (error) {
    const ms = cpuMs() - start;
    if (target.refusals.some((kind) => error instanceof kind)) return { ms, isTaken: false };
    return { ms, isTaken: false, problem: String((error as Error)?.stack ?? error).slice(0, 500) };
  }
}

const totals = { inputs: 0, long: 0, taken: 0, cpuMs: 0, slowestMs: 0 };
const seen = new Set<string>();
const start = cpuMs();
for (const end = Date.now() + Number(seconds) * 1000; Date.now() < end; ) {
  const { input, isLong } = mutator.next();
  watch(++totals.inputs, input);
  let { ms, isTaken, problem } = await attempt(input);
  const allowed = BASE_MS + (input.length * (target.microsPerCharacter ?? MICROS_PER_CHARACTER)) / 1000;
  if (ms > allowed) {
    // Once may be the compiler or the garbage collector.
    watch(-totals.inputs, input);
    ms = Math.min(ms, (await attempt(input)).ms);
  }
  if (ms > allowed) problem ??= `took ${ms.toFixed(0)} ms of CPU time, and ${allowed.toFixed(0)} are allowed`;
  if (problem && !seen.has(problem.slice(0, 60))) {
    seen.add(problem.slice(0, 60));
    record({ fault: { problem, number: totals.inputs, input } });
  }
  if (isTaken) mutator.keep(input);
  totals.taken += Number(isTaken);
  totals.long += Number(isLong);
  totals.slowestMs = Math.max(totals.slowestMs, ms);
}
record({ totals: { ...totals, cpuMs: cpuMs() - start } });
