import type { LogRecord } from "../../../runtime/log.ts";
import { textLine } from "../../../runtime/log-format.ts";
import { parseObject } from "../../cluster/transport.ts";
import { printable } from "../../reporter.ts";
import { oneLine, printableJson } from "../text.ts";
import type { LogLine } from "./pod-log.ts";

export type LogFormat = "human" | "plain" | "json";

interface LoggedError {
  stack?: unknown;
  cause?: unknown;
}

const MOST_CAUSES = 5;

/** In no format can a line drive the terminal, and a line of JSON stays JSON unless it is for people. */
export function formatLine(line: LogLine, format: LogFormat, functionName: string): string {
  if (format === "json") return printableJson(JSON.stringify(line));
  const record = line.text.startsWith("{") ? parseObject(line.text) : undefined;
  if (format === "plain")
    return record ? printableJson(line.text.replaceAll("\r", " ")) : printable(line.text);
  const text = record && isFunqyRecord(record) ? readable(record) : printable(line.text);
  return `[${oneLine(shortPodName(line, functionName))}] ${text}`;
}

/** `payment-00003-deployment-6d9f7c-x2k4q` is `00003 x2k4q`. */
function shortPodName({ pod, revision }: LogLine, functionName: string): string {
  return [revision?.replace(`${functionName}-`, ""), pod.split("-").at(-1)].filter(Boolean).join(" ");
}

function isFunqyRecord(record: Partial<LogRecord>): record is LogRecord {
  return [record.time, record.level, record.message].every((field) => typeof field === "string");
}

function readable({ error, ...record }: LogRecord): string {
  return textLine({ ...record, error: revived(error, 0) });
}

/** An error as it was before it was written as JSON, so that its stack is shown as lines. */
function revived(logged: unknown, depth: number): unknown {
  const { stack, cause } = (logged ?? {}) as LoggedError;
  if (typeof stack !== "string" || depth >= MOST_CAUSES) return logged;
  return Object.assign(new Error("", { cause: revived(cause, depth + 1) }), { stack });
}
