import type { App } from "../app.ts";
import { StartError } from "../errors.ts";
import { type Hook, hook } from "../functions/hooks.ts";
import { traceCall } from "./call-span.ts";
import { IS_REGISTERED, useOutsideCalls } from "./global-api.ts";
import { tracingFor } from "./provider.ts";
import { tracingSettings } from "./settings.ts";

const traced = new WeakSet<App>();

/**
 * Gives each call an OpenTelemetry span, sent as the `OTEL_*` variables say. Export the result from
 * the entry module.
 */
export function tracing(): Hook {
  return hook("setup", install);
}

function install(app: App): void {
  if (traced.has(app)) throw new StartError("The entry module exports tracing() several times. Keep one.");
  traced.add(app);
  const settings = tracingSettings(app.settings.env);
  if (!settings) return;
  if (!IS_REGISTERED)
    app.log.warn(
      "Another OpenTelemetry SDK is registered. Your own spans go to it, and funqy sends only the calls'.",
    );

  const { provider, queue } = tracingFor(settings, app.log);
  const release = useOutsideCalls(provider);
  let hasStopped = false;
  // Outermost, so that a call that another hook refuses has a span.
  app.hooks.around.unshift((call, next) => traceCall(provider, call, next));
  app.hooks.stop.unshift((): void => {
    hasStopped = true;
  });
  app.hooks.flush.push((): Promise<void> | undefined => {
    if (!hasStopped) return queue?.forceFlush();
    release();
    return queue?.shutdown();
  });
  app.hooks.start.unshift((): void => {
    hasStopped = false;
  });
}
