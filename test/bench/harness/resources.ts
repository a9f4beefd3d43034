// Child processes and scratch files, all of which end with the benchmark, however it ends.
import { type ChildProcess, spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";

export interface Child {
  process: ChildProcess;
  ended: Promise<void>;
  /** The end of what it has printed. */
  output(): string;
}

const OUTPUT_KEPT = 8000;
const RUN_LIMIT_MS = 120_000;
const running = new Set<ChildProcess>();
const scratch = mkdtempSync(join(tmpdir(), "funqy-bench-"));

process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
  rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
});
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
}

export function scratchFolder(): string {
  return mkdtempSync(join(scratch, "work-"));
}

/** The child gets no variables of ours but PATH, so that none such as NODE_OPTIONS sways a figure. */
export function startChild(program: string, args: string[], env: Record<string, string> = {}): Child {
  const child = spawn(program, args, {
    cwd: scratch,
    env: { PATH: process.env.PATH, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  running.add(child);
  let output = "";
  const keep = (text: unknown) => {
    output = `${output}${text}`.slice(-OUTPUT_KEPT);
  };
  child.stdout.on("data", keep);
  child.stderr.on("data", keep);
  child.on("error", keep);
  child.on("close", () => running.delete(child));
  const ended = new Promise<void>((resolve) => child.on("close", () => resolve()));
  return { process: child, ended, output: () => output };
}

export async function runToEnd(
  program: string,
  args: string[],
  env?: Record<string, string>,
): Promise<string> {
  const child = startChild(program, args, env);
  const limit = setTimeout(() => child.process.kill("SIGKILL"), RUN_LIMIT_MS);
  await child.ended;
  clearTimeout(limit);
  if (child.process.exitCode !== 0) throw new Error(`${program} failed.\n${child.output()}`);
  return child.output();
}
