import type { CloudEvent } from "./event/cloud-event.ts";
import { type FunctionDefinition, findFunctions } from "./functions/discover.ts";
import { exportChecks } from "./functions/guard.ts";
import { findHooks, type Hooks, sharedHooks } from "./functions/hooks.ts";
import { Router } from "./functions/router.ts";
import type { HeaderMap } from "./http/message.ts";
import { Logger, type LogWriter } from "./log.ts";
import { notExported } from "./services/not-exported.ts";
import type { Replacement, Services, Use } from "./services/types.ts";
import { checkConfig, type Settings } from "./settings.ts";

/** Takes what `emit` sends. `cause` holds the headers of the call that sends it. */
export type Sink = (event: CloudEvent, cause: HeaderMap) => Promise<void>;

/** What a platform provides. */
interface Host {
  settings: Settings;
  sink: Sink;
  writeLog: LogWriter;
  /** Set in tests, where a hook that this module does not export may belong to another. */
  sharesProcess?: boolean;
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
  /** A test's stand-ins for services, set before the start. */
  replacements: readonly Replacement[] = [];
  #services: Services | undefined;
  readonly use: Use = (service) => (this.#services ? this.#services.use(service) : notExported(service));

  constructor(module: object, { settings, sink, writeLog, sharesProcess }: Host) {
    if (!sharesProcess) for (const check of exportChecks) check(module);
    this.functions = findFunctions(module, settings.env);
    this.router = new Router(this.functions, settings.export);
    this.hooks = findHooks([
      ...Object.values(module),
      ...sharedHooks,
      ...this.functions.flatMap((fn) => fn.guard?.hooks ?? []),
    ]);
    this.settings = settings;
    this.sink = sink;
    this.log = new Logger(writeLog, settings.logLevel);
    for (const setup of this.hooks.setup) setup(this);
  }

  async start(): Promise<void> {
    checkConfig(this.settings);
    const services = this.hooks.service[0]?.open(this);
    this.#services = services;
    try {
      if (services) await services.make();
      for (const hook of this.hooks.start) await hook({ log: this.log, use: this.use });
      if (services) services.prepare(this.functions);
      else for (const fn of this.functions) fn.prepare();
    } catch (error) {
      await services?.close();
      throw error;
    }
    this.isReady = true;
  }

  /** Never rejects: what could not be sent is no reason to fail a call. */
  async flush(): Promise<void> {
    const flushing = this.hooks.flush.map(async (hook) => hook(this));
    for (const result of await Promise.allSettled(flushing))
      if (result.status === "rejected") this.log.warn("A flush failed", { error: result.reason });
  }

  /** Every stop hook runs, whatever the others do. False if one failed. */
  async stop(): Promise<boolean> {
    this.isReady = false;
    let isClean = true;
    for (const hook of this.hooks.stop.toReversed()) {
      try {
        await hook({ log: this.log, use: this.use });
      } catch (error) {
        this.log.error("A stop hook failed", { error });
        isClean = false;
      }
    }
    if ((await this.#services?.close()) === false) isClean = false;
    await this.flush();
    return isClean;
  }
}
