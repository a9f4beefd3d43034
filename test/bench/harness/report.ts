import { median } from "./rounds.ts";

export function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export function figure(value: number, digits = 0): string {
  return value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

export function times(ratio: number): string {
  return `${figure(ratio, 2)}×`;
}

/** Half the range of the rounds, as a share of their median. */
export function spread(values: number[]): string {
  if (values.length < 2) return "";
  return `±${figure((50 * (Math.max(...values) - Math.min(...values))) / median(values))}%`;
}

export function atLeast(target: number, ratio: number): string {
  return `≥ ${target}×: ${ratio >= target ? "met" : "**missed**"}`;
}

export function atMost(target: number, ratio: number): string {
  return `≤ ${target}×: ${ratio <= target ? "met" : "**missed**"}`;
}
