import { App } from "../../runtime/app.ts";
import { StartError } from "../../runtime/errors.ts";
import type { LogRecord } from "../../runtime/log.ts";
import { jsonLine, textLine } from "../../runtime/log-format.ts";
import { type Env, environment, readSettings } from "../../runtime/settings.ts";
import type { NodePlatform } from "./platform.ts";
import { type FunctionServer, startServer } from "./server.ts";
import { httpSink } from "./sink.ts";

/** Makes this process a server for the module's functions. The environment wins over `defaults`. */
export async function serveProcess(platform: NodePlatform, module: object, defaults: Env): Promise<void> {
  const env = environment(defaults, process.env);
  const { supervisor } = platform;
  let app: App | undefined;
  try {
    const settings = readSettings(env);
    const format = settings.logFormat === "text" ? textLine : jsonLine;
    app = new App(module, {
      settings,
      sink: httpSink(env),
      writeLog: (record: LogRecord): void => {
        print(format(record));
        supervisor?.logged(record);
      },
    });
    surviveStrayErrors(app);
    const starting = startServer(app, platform, env);
    stopOnSignal(app, starting, supervisor !== undefined);
    const { url } = await starting;
    if (supervisor) supervisor.listening(app, url);
    else app.log.info(`Listening on ${url}`, { functions: app.functions.map((fn) => fn.name) });
  } catch (error) {
    console.error(error instanceof StartError ? `Cannot start: ${error.message}` : error);
    process.exit(1);
  }
}

let isWatchingStdout = false;

function print(line: string): void {
  if (!isWatchingStdout) {
    isWatchingStdout = true;
    // A log reader that has gone is no reason to stop serving.
    process.stdout.on("error", (): void => {});
  }
  process.stdout.write(`${line}\n`);
}

/** By default Node would end the process, and every other call with it. */
function surviveStrayErrors({ log }: App): void {
  process.on("unhandledRejection", (error) =>
    log.error("A promise that nothing awaits was rejected", { error }),
  );
  process.on("uncaughtException", (error) => log.error("An error was thrown outside any call", { error }));
}

function stopOnSignal(app: App, starting: Promise<FunctionServer>, isSupervised: boolean): void {
  let isStopping = false;
  const stop = async (): Promise<void> => {
    // Ctrl-C reaches a process more than once when npm or a shell passes it on as well.
    if (isStopping) return;
    isStopping = true;
    const server = await starting;
    if (!isSupervised) app.log.info("Stopping");
    const isClean = await server.stop();
    // Lines still queued for a slow reader would be lost on exit.
    const exit = (): never => process.exit(isClean ? 0 : 1);
    process.stdout.write("", exit);
    setTimeout(exit, 1000);
  };
  process.on("SIGTERM", stop).on("SIGINT", stop);
  // Started by `func run`, which may be killed with no chance to stop us.
  if (isSupervised) process.on("disconnect", stop);
}
