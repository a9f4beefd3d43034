// `fetch` is a plain function, so it serves the app that was made last, or else the process.
import type { App } from "../app.ts";
import { loadSource } from "../config/load.ts";
import { isUnderTest, processEnv } from "../config/origin.ts";
import { install } from "../config/source.ts";
import { type Hook, hook } from "../functions/hooks.ts";
import { Logger } from "../log.ts";
import { jsonLine } from "../log-format.ts";
import { addRegistration } from "./registrars/index.ts";
import type { Choice } from "./service.ts";
import { type DiscoveryOptions, Stork, storkOf } from "./stork.ts";
import { untilAborted } from "./waiting.ts";

let current: Stork | undefined;

/**
 * Adds your own types, and ties discovery to the app: its variables, its log, a check of every
 * service's keys at the start, any registration, and an end to watches at the stop.
 * Export the result from the entry module.
 */
export function discovery(options: DiscoveryOptions = {}): Hook {
  install();
  return hook("setup", (app: App): void => {
    const stork = storkOf(app);
    for (const kind of ["discoveries", "balancers", "registrars"] as const)
      Object.assign(stork.own, { [kind]: { ...stork.own[kind], ...options[kind] } });
    current = stork;
    // First to start and last to stop, since other hooks may call services.
    app.hooks.start.unshift(() => stork.check());
    app.hooks.stop.unshift(() => stork.close());
    addRegistration(app, stork);
  });
}

/** No promise while the list is fresh, which is nearly always. */
export function choose(name: string, signal?: AbortSignal | null): Choice | Promise<Choice> {
  // Before the pick, or an instance would take the blame.
  signal?.throwIfAborted();
  current ??= processStork();
  const service = current.made(name);
  const instances = service?.list.fresh();
  return service && instances ? service.choose(instances) : chooseAfterLookup(current, name, signal);
}

async function chooseAfterLookup(stork: Stork, name: string, signal?: AbortSignal | null): Promise<Choice> {
  const service = await untilAborted(stork.service(name), signal);
  return service.choose(await untilAborted(service.list.get(), signal));
}

function processStork(): Stork {
  const env = processEnv();
  const source = loadSource(env, isUnderTest());
  source.check();
  return new Stork(source, env, new Logger((record) => console.warn(jsonLine(record)), "warn"));
}
