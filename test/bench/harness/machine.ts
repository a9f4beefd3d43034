import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { cpus } from "node:os";

function statusField(pid: number, field: string): string {
  const match = readFileSync(`/proc/${pid}/status`, "utf8").match(new RegExp(`^${field}:\\s*(.+)`, "m"));
  if (!match) throw new Error(`This kernel does not report ${field}.`);
  return match[1]!;
}

// A container's cores need not begin at 0.
const cores = statusField(process.pid, "Cpus_allowed_list")
  .split(",")
  .flatMap((range) => {
    const [first = 0, last = first] = range.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, offset) => String(first + offset));
  });

export const SERVER_CORE = cores[0]!;

/** Keeps this process, and so wrk and every poll, off the servers' core. */
export function pinHarness(): void {
  if (!cores[1]) throw new Error("The benchmark needs two cores: one for the server, one for the load.");
  pinTo([cores[1]]);
}

/** For commands, which a user runs on a whole machine. */
export async function withAllCores<T>(work: () => Promise<T>): Promise<T> {
  pinTo(cores);
  return work().finally(pinHarness);
}

function pinTo(list: string[]): void {
  execFileSync("taskset", ["--all-tasks", "--cpu-list", "--pid", list.join(","), String(process.pid)]);
}

export function requireProgram(program: string): void {
  if (!spawnSync(program, ["--version"]).error) return;
  const debianPackage = program === "taskset" ? "util-linux" : program;
  throw new Error(`The benchmark needs ${program}. On Debian: apt-get install ${debianPackage}`);
}

export function memoryMiB(pid: number, field: "VmRSS" | "VmHWM"): number {
  return Number.parseInt(statusField(pid, field), 10) / 1024;
}

export function describeMachine(): string {
  return `Node ${process.version} on ${cpus()[0]?.model.trim()}, ${cores.length} cores.`;
}
