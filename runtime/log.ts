import { type TraceSource, traceIdOf } from "./log-trace.ts";

export const LOG_LEVELS = ["debug", "info", "warn", "error", "off"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** Each call writes one line. `details` is an error, or fields to put on the line. */
export interface Log {
  debug(message: string, details?: unknown): void;
  info(message: string, details?: unknown): void;
  warn(message: string, details?: unknown): void;
  error(message: string, details?: unknown): void;
}

export interface LogRecord {
  time: string;
  level: Exclude<LogLevel, "off">;
  message: string;
  [field: string]: unknown;
}

export type LogWriter = (record: LogRecord) => void;

export class Logger implements Log {
  readonly #write: LogWriter;
  readonly #level: LogLevel;
  readonly #fields: object | undefined;
  readonly #source: TraceSource | undefined;

  constructor(write: LogWriter, level: LogLevel, fields?: object, source?: TraceSource) {
    this.#write = write;
    this.#level = level;
    this.#fields = fields;
    this.#source = source;
  }

  /** A logger whose every line carries these fields, and the trace id of `source`, read only for a line. */
  with(fields: object, source?: TraceSource): Logger {
    return new Logger(this.#write, this.#level, fields, source);
  }

  debug(message: string, details?: unknown): void {
    this.#log("debug", message, details);
  }

  info(message: string, details?: unknown): void {
    this.#log("info", message, details);
  }

  warn(message: string, details?: unknown): void {
    this.#log("warn", message, details);
  }

  error(message: string, details?: unknown): void {
    this.#log("error", message, details);
  }

  #log(level: LogRecord["level"], message: string, details: unknown): void {
    if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(this.#level)) return;
    const traceId = this.#source && traceIdOf(this.#source);
    const own = {
      time: new Date().toISOString(),
      level,
      message,
      ...this.#fields,
      ...(traceId && { traceId }),
    };
    // Twice: the line's own fields come first, and no detail can replace them.
    this.#write({ ...own, ...asFields(details), ...own });
  }
}

function asFields(details: unknown): object | undefined {
  if (details instanceof Error) return { error: details };
  if (details === undefined) return undefined;
  return typeof details === "object" && details !== null && !Array.isArray(details) ? details : { details };
}
