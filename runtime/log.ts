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

  constructor(write: LogWriter, level: LogLevel, fields?: object) {
    this.#write = write;
    this.#level = level;
    this.#fields = fields;
  }

  /** A logger whose every line carries these fields. */
  with(fields: object): Logger {
    return new Logger(this.#write, this.#level, fields);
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
    const own = { time: new Date().toISOString(), level, message, ...this.#fields };
    // Twice: the line's own fields come first, and no detail can replace them.
    this.#write({ ...own, ...asFields(details), ...own });
  }
}

function asFields(details: unknown): object | undefined {
  if (details instanceof Error) return { error: details };
  if (details === undefined) return undefined;
  return typeof details === "object" && details !== null && !Array.isArray(details) ? details : { details };
}
