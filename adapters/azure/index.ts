import { app as functions, type HttpMethod } from "@azure/functions";
import { type Env, environment } from "../../runtime/settings.ts";
import { hostedApp, startOnce } from "../hosted/index.ts";
import { authLevel } from "./auth.ts";
import { eventGridHandlerFor } from "./event-grid-trigger.ts";
import { httpHandlerFor } from "./http.ts";

// More than functions take, so that middleware sees the others and a caller gets 405, not 404.
const METHODS: HttpMethod[] = ["GET", "POST", "HEAD", "OPTIONS", "PUT", "PATCH", "DELETE"];

/** Azure Functions, in the v4 programming model: one HTTP trigger and one Event Grid trigger. */
export function serve(module: object, defaults: Env): void {
  const level = authLevel(environment(defaults, process.env));
  // The worker sends the console's lines to the host with their level, but not those of stdout.
  const app = hostedApp(module, defaults, (line, record) => console[record.level](line));
  const started = startOnce(app);

  functions.setup({ enableHttpStream: true });
  // A failure is logged, and the first call tries again.
  functions.hook.appStart(() => started().catch((): void => {}));
  functions.hook.appTerminate(async () => {
    if (app.isReady) await app.stop();
  });
  functions.http("http", {
    route: "{*path}",
    methods: METHODS,
    authLevel: level,
    handler: httpHandlerFor(app, started, level),
  });
  functions.eventGrid("events", { handler: eventGridHandlerFor(app, started) });
}
