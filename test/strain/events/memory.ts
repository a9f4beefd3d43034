import { readFileSync } from "node:fs";
import { median } from "../../bench/harness/rounds.ts";

export const ALLOWED_GROWTH = 0.1;
export const ALLOWED_LIVE_GROWTH_MIB = 2;

export async function heapMiB(url: string) {
  return (await (await fetch(`${url}/heap`)).json()) as { young: number; live: number };
}

export function residentMiB(pid: number): number {
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))![1]) / 1024;
}

/** The median of each fifth of the samples. Single ones swing with garbage collection. */
export function fifths(samples: number[]): number[] {
  const size = samples.length / 5;
  return [0, 1, 2, 3, 4].map((at) => median(samples.slice(at * size, (at + 1) * size)));
}

/** From the second fifth to the last: the first is warm-up. */
export function growth(samples: number[]): number {
  const levels = fifths(samples);
  return levels[4]! / levels[1]! - 1;
}
