import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { type Problem, problem } from "../../../runtime/call/problem.ts";
import { isUrl } from "../../../runtime/url.ts";
import { OWN_ROOT } from "../../bundle/own-files.ts";
import { CliError, messageOf } from "../../errors.ts";
import { labelOf } from "../../project/load.ts";

interface Place {
  file: string;
  line: number;
}

interface FailureOptions {
  hint?: string;
  cause?: unknown;
  status?: number;
  /** For callers, who do not see the terminal. */
  detail?: string;
  place?: Place;
}

/** Why a project has no process to answer with. */
export class Failure extends CliError {
  readonly problem: Problem;

  constructor(message: string, options: FailureOptions) {
    super(message, options);
    this.problem = problem(options.status ?? 500, options.detail ?? message, { ...options.place });
  }
}

const NAMED_PLACE = /^(.+?):(\d+)(?::\d+)?: /m;
const FRAME = /^\s+at (?:.*? \(|async )?((?:file:\/\/|\/|[A-Z]:\\).*?):(\d+):\d+\)?(?: \{)?$/;

/** For func.yaml's and the compiler's errors, whose lines start with their place. */
export function failureOf(cause: unknown): Failure {
  if (cause instanceof Failure) return cause;
  const message = messageOf(cause);
  const [, file, line] = NAMED_PLACE.exec(message) ?? [];
  const hint = cause instanceof CliError ? cause.hint : undefined;
  return new Failure(message, { hint, cause, place: file ? { file, line: Number(line) } : undefined });
}

/** For a process that ended. The terminal has shown its output already. */
export function failureOfProcess(summary: string, errorLines: string[]): Failure {
  const lines = errorLines.map((line) => stripVTControlCharacters(line));
  const isFrame = (line: string): boolean => /^\s+at /.test(line);
  const lastStack = lines.findLastIndex((line, index) => isFrame(line) && !isFrame(lines[index - 1] ?? ""));
  const places = lastStack < 0 ? [] : lines.slice(lastStack).flatMap(placeOf);
  const place = places.find(({ file }) => !file.includes("node_modules")) ?? places[0];
  const cause = (lastStack > 0 ? lines.slice(0, lastStack) : lines).slice(-8);
  const start = cause.findLastIndex((line) => /^(\w*Error\b|Cannot start: |process\.exit\()/.test(line));
  const said = cause.slice(start).join("\n").trim();
  const where = place ? `${place.file}:${place.line}: ` : "";
  return new Failure(place ? `${summary}\n${where}${said}` : summary, {
    hint: "Fix what it printed above, and run the command again.",
    detail: `${summary}\n${where}${said}`.trim(),
    place,
  });
}

function placeOf(frame: string): Place[] {
  const [, source, line] = FRAME.exec(frame) ?? [];
  if (!source) return [];
  const file = source.startsWith("file:") && isUrl(source) ? fileURLToPath(source) : source;
  const isOurs = file.startsWith(OWN_ROOT) || /funqy-run-\d+-/.test(file);
  return isOurs ? [] : [{ file: labelOf(file), line: Number(line) }];
}
