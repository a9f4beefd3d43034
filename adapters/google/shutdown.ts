import type { App } from "../../runtime/app.ts";
import { withinTime } from "../../runtime/time.ts";
import type { GoogleHandler } from "./handler.ts";

// Cloud Run kills an instance ten seconds after SIGTERM.
const CALLS_MS = 5000;
const HOOKS_MS = 4000;

/**
 * The framework exits the moment that it gets a signal. Its listeners are there by the first call,
 * which is also when the functions start; from then on they wait for open calls and the stop hooks.
 */
export function stoppingOnSignal(app: App, handler: GoogleHandler): GoogleHandler {
  const open = new Set<Promise<void>>();
  let isListening = false;
  let stopping: Promise<void> | undefined;

  async function stop(): Promise<void> {
    await withinTime(Promise.allSettled(open), CALLS_MS);
    if (app.isReady) await withinTime(app.stop(), HOOKS_MS);
  }

  function listen(signal: NodeJS.Signals): void {
    const others = process.listeners(signal);
    process.removeAllListeners(signal).on(signal, async () => {
      stopping ??= stop();
      await stopping;
      for (const listener of others) listener(signal);
      if (others.length === 0) process.exit();
    });
  }

  return (first, second): Promise<void> => {
    if (!isListening) for (const signal of ["SIGTERM", "SIGINT"] as const) listen(signal);
    isListening = true;
    const call: Promise<void> = handler(first, second).finally(() => open.delete(call));
    open.add(call);
    return call;
  };
}
