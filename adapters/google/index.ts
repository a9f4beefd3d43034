import type { LogRecord } from "../../runtime/log.ts";
import type { Env } from "../../runtime/settings.ts";
import { hostedApp } from "../hosted/index.ts";
import { type GoogleHandler, handlerFor } from "./handler.ts";
import { stoppingOnSignal } from "./shutdown.ts";

const SEVERITIES = { debug: "DEBUG", info: "INFO", warn: "WARNING", error: "ERROR" } as const;

/** Cloud Run functions, through the Functions Framework. */
export function serve(module: object, defaults: Env): { handler: GoogleHandler } {
  const app = hostedApp(module, defaults, print);
  return { handler: stoppingOnSignal(app, handlerFor(app)) };
}

/** Cloud Logging takes a JSON line's level from `severity`. */
function print(line: string, { level }: LogRecord): void {
  const ranked = line.startsWith("{") ? `${line.slice(0, -1)},"severity":"${SEVERITIES[level]}"}` : line;
  process.stdout.write(`${ranked}\n`);
}
