import { LOG_LEVELS, type Log, type LogLevel } from "../../runtime/log.ts";
import { OUR_LEVEL, PINO_LEVELS, type PinoLevel } from "./settings.ts";

export type PinoLog = Record<PinoLevel, (...args: unknown[]) => void> & {
  level: string;
  child(bindings: object): PinoLog;
  bindings(): object;
  isLevelEnabled(level: PinoLevel): boolean;
};

/** Takes pino's calls, `([fields or error], [message], ...values)`, and writes funqy's lines. */
export function pinoLog(log: Log, threshold: LogLevel, bindings: object = {}): PinoLog {
  const isLevelEnabled = (level: PinoLevel): boolean =>
    level !== "silent" && LOG_LEVELS.indexOf(OUR_LEVEL[level]) >= LOG_LEVELS.indexOf(threshold);
  const pino = {
    level: threshold === "off" ? "silent" : threshold,
    child: (more: object): PinoLog => pinoLog(log, threshold, { ...bindings, ...more }),
    bindings: (): object => ({ ...bindings }),
    isLevelEnabled,
  } as PinoLog;
  for (const level of PINO_LEVELS) {
    pino[level] = (...args: unknown[]): void => {
      if (!isLevelEnabled(level)) return;
      const { msg, err, ...fields } = typeof args[0] === "object" ? fieldsOf(args.shift()) : ({} as Fields);
      const [template = msg ?? (err as Error | undefined)?.message ?? "", ...values] = args;
      const details = { ...bindings, ...fields, ...(err !== undefined && { error: err }) };
      log[OUR_LEVEL[level] as keyof Log](interpolate(template, values), details);
    };
  }
  return pino;
}

type Fields = Record<string, unknown>;

function fieldsOf(first: unknown): Fields {
  return first instanceof Error ? { err: first } : { ...(first as object) };
}

/** A value with no placeholder is dropped, as pino drops it. The templates pass the whole context so. */
function interpolate(template: unknown, values: unknown[]): string {
  if (typeof template !== "string") return shown("%j", template);
  if (values.length === 0) return template;
  return template.replace(/%[%sdifoOj]/g, (placeholder) => {
    if (placeholder === "%%") return "%";
    return values.length === 0 ? placeholder : shown(placeholder, values.shift());
  });
}

/** Logging must not fail a call, whatever the value. */
function shown(placeholder: string, value: unknown): string {
  try {
    if (placeholder === "%s") return String(value);
    if (placeholder === "%i") return String(Math.floor(Number(value)));
    if (placeholder === "%d" || placeholder === "%f") return String(Number(value));
    return JSON.stringify(value) ?? String(value);
  } catch {
    return "[cannot be shown]";
  }
}
