import { App, type Sink } from "../../runtime/app.ts";
import type { LogRecord } from "../../runtime/log.ts";
import { jsonLine, textLine } from "../../runtime/log-format.ts";
import { type Env, readSettings } from "../../runtime/settings.ts";

export type LineWriter = (line: string, record: LogRecord) => void;

export function appFor(module: object, env: Env, sink: Sink, writeLine: LineWriter): App {
  const settings = readSettings(env);
  const format = settings.logFormat === "text" ? textLine : jsonLine;
  return new App(module, {
    settings,
    sink,
    writeLog: (record: LogRecord): void => writeLine(format(record), record),
  });
}

/**
 * Gives what every call awaits first. A failed start is logged and rejects the calls that waited
 * for it. The next call tries again, since the platform keeps the instance.
 */
export function startOnce(app: App): () => Promise<void> {
  let starting: Promise<void> | undefined;
  return (): Promise<void> => {
    starting ??= app.start().catch((error: unknown): never => {
      starting = undefined;
      app.log.error("The functions could not start", { error });
      throw error;
    });
    return starting;
  };
}
