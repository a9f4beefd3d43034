import { CliError } from "../errors.ts";

export function parseTimeout(text: string): number {
  const seconds = Number(text.replace(/s$/, ""));
  if (seconds > 0 && seconds <= 86_400) return seconds;
  throw new CliError(`--timeout must be a number of seconds, at most a day, not ${JSON.stringify(text)}.`);
}
