import type { CloudEvent } from "./event/cloud-event.ts";
import { type FunctionDefinition, findFunctions } from "./functions/discover.ts";
import { findHooks, type Hooks } from "./functions/hooks.ts";
import { Router } from "./functions/router.ts";
import type { HeaderMap } from "./http/message.ts";
import { Logger, type LogWriter } from "./log.ts";
import type { Settings } from "./settings.ts";

/** Takes what `emit` sends. `cause` holds the headers of the call that sends it. */
export type Sink = (event: CloudEvent, cause: HeaderMap) => Promise<void>;

/** What a platform provides. */
export interface Host {
  settings: Settings;
  sink: Sink;
  writeLog: LogWriter;
}

/** The functions of one entry module, and their life from start to stop. */
export class App {
  readonly functions: FunctionDefinition[];
  readonly router: Router;
  readonly hooks: Hooks;
  readonly settings: Settings;
  readonly sink: Sink;
  readonly log: Logger;
  /** False until started, and again from the moment that shutdown begins. */
  isReady: boolean = false;

  constructor(module: object, { settings, sink, writeLog }: Host) {
    this.functions = findFunctions(module);
    this.router = new Router(this.functions, settings.export);
    this.hooks = findHooks(module);
    this.settings = settings;
    this.sink = sink;
    this.log = new Logger(writeLog, settings.logLevel);
  }

  async start(): Promise<void> {
    for (const hook of this.hooks.start) await hook({ log: this.log });
    for (const fn of this.functions) fn.prepare();
    this.isReady = true;
  }

  /** Every stop hook runs, whatever the others do. False if one failed. */
  async stop(): Promise<boolean> {
    this.isReady = false;
    let isClean = true;
    for (const hook of this.hooks.stop.toReversed()) {
      try {
        await hook({ log: this.log });
      } catch (error) {
        this.log.error("A stop hook failed", { error });
        isClean = false;
      }
    }
    return isClean;
  }
}
