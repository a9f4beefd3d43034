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
  if (typeof template !== "string") return json(template);
  if (values.length === 0) return template;
  return template.replace(/%[%sdifoOj]/g, (placeholder) => {
    if (placeholder === "%%") return "%";
    if (values.length === 0) return placeholder;
    const value = values.shift();
    if (placeholder === "%s") return String(value);
    if (placeholder === "%i") return String(Math.floor(Number(value)));
    return placeholder === "%d" || placeholder === "%f" ? String(Number(value)) : json(value);
  });
}

function json(value: unknown): string {
  try {
    return JSON.stringify(value) ?? String(value);
  } catch {
    return "[cannot be written as JSON]";
  }
}
