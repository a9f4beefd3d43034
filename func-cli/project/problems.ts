import { CliError } from "../errors.ts";

export type Path = readonly PropertyKey[];

/** Something wrong with the key at `path`. The message continues a sentence that starts with that key. */
export interface Problem {
  path: Path;
  message: string;
}

export interface LineProblem {
  line: number;
  message: string;
}

/** Finding a problem's line takes a pass over the file, and nobody reads further than this. */
export const MAX_PROBLEMS = 100;

export function formatPath(path: Path): string {
  const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`));
  return steps.join("").slice(1) || "the file";
}

export function sentenceOf({ path, message }: Problem): string {
  return `${formatPath(path)} ${message}${message.endsWith("?") ? "" : "."}`;
}

/** One error for all of a file's problems, in the order of its lines. */
export function fileError(label: string, problems: LineProblem[], hint: string): CliError {
  const lines = problems
    .toSorted((a, b) => a.line - b.line)
    .map(({ line, message }) => `${label}:${line}: ${message}`);
  return new CliError([...new Set(lines)].join("\n"), { hint });
}
