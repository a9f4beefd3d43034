import type { LogRecord } from "./log.ts";
import { stackOf } from "./stack.ts";

export function jsonLine(record: LogRecord): string {
  return toJson(record);
}

/** For people: one line, then any error's stack, indented so that it cannot pass for a new line. */
export function textLine({ time, level, message, error, ...fields }: LogRecord): string {
  const text = typeof message === "string" ? message : toJson(message);
  let line = `${time.slice(11, 23)} ${level.toUpperCase().padEnd(5)} ${text}`;
  for (const [name, value] of Object.entries(fields)) {
    if (value !== undefined) line += ` ${name}=${toJson(value)}`;
  }
  let cause = error;
  for (let depth = 0; cause !== undefined && depth < 5; depth++) {
    line += `\n${depth ? "Caused by: " : ""}${cause instanceof Error ? stackOf(cause) : toJson(cause)}`;
    cause = cause instanceof Error ? cause.cause : undefined;
  }
  return line.replace(/[^ -~\xa0-\uffff]/g, (control) =>
    control === "\n" ? "\n    " : `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

/** Logging must not fail a call, so this takes errors, big integers and cycles too. */
function toJson(root: unknown): string {
  const ancestors: { value: object; shown: object }[] = [];
  function replace(this: Record<string, unknown>, key: string, json: unknown): unknown {
    if (typeof json === "bigint") return String(json);
    // An error's own toJSON is passed over: HTTP clients put the request there, credentials and all.
    const value = this[key] instanceof Error ? this[key] : json;
    if (typeof value !== "object" || value === null) return value;
    while (ancestors.length > 0 && ancestors.at(-1)?.shown !== this) ancestors.pop();
    if (ancestors.some((ancestor) => ancestor.value === value)) return "[circular]";
    const shown = value instanceof Error ? errorFields(value) : value;
    ancestors.push({ value, shown });
    return shown;
  }
  try {
    return JSON.stringify(root, replace) ?? "null";
  } catch {
    const { time, level, message } = root as Partial<LogRecord>;
    return JSON.stringify({ time, level, message: String(message), details: "[cannot be written as JSON]" });
  }
}

function errorFields(error: Error & { code?: unknown; errors?: unknown }): object {
  const errors = error instanceof AggregateError ? error.errors : undefined;
  return {
    name: error.name,
    message: error.message,
    code: error.code,
    stack: stackOf(error),
    cause: error.cause,
    errors,
  };
}
