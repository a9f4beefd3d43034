import { CliError } from "../../errors.ts";

const SECONDS: Record<string, number> = { ms: 0.001, s: 1, m: 60, h: 3_600, d: 86_400 };
const PART = /(\d+(?:\.\d+)?)(ms|s|m|h|d)/g;

/** Whole seconds, from a duration such as `90s` or `1h30m`. Undefined is no limit. */
export function parseSince(text: string): number | undefined {
  if (text === "all" || text === "0") return undefined;
  const parts = [...text.matchAll(PART)];
  const seconds = parts.reduce(
    (sum, [, amount, unit = ""]) => sum + Number(amount) * (SECONDS[unit] ?? 0),
    0,
  );
  if (seconds > 0 && seconds < 2 ** 31 && parts.map(([part]) => part).join("") === text)
    return Math.ceil(seconds);
  throw new CliError(`--since must be a duration, not ${JSON.stringify(text)}.`, {
    hint: "For example 30s, 5m, 1h30m or 2d, or all.",
  });
}
