import type { App } from "../../runtime/app.ts";
import { Funq } from "../../runtime/functions/funq.ts";
import { hook, onStart, onStop } from "../../runtime/functions/hooks.ts";
import type { HttpHandler } from "../../runtime/http/message.ts";
import type { Env } from "../../runtime/settings.ts";
import { withProbes } from "./health.ts";
import { withHandle } from "./http.ts";
import { HANDLE, readModule } from "./module.ts";
import { portableHandler } from "./portable.ts";
import { type Layers, readConfig } from "./settings.ts";

/**
 * Presents a module written for faas-js-runtime as one written for funqy, so that every adapter can
 * serve it. Gives the arguments of an adapter's `serve`. The module's marked exports stay as they are.
 */
export function fromUpstream(
  module: object,
  defaults: Env,
  layers: Layers,
  env: Env = globalThis.process?.env ?? {},
): [module: object, defaults: Env] {
  const upstream = readModule(module);
  if (!upstream) return [module, defaults];
  const config = readConfig(layers, env);
  const adapted = {
    ...module,
    [HANDLE]: Funq({ trigger: "*" }, portableHandler(upstream)),
    "upstream:init": onStart(() => upstream.init?.()),
    "upstream:shutdown": onStop(() => upstream.shutdown?.()),
    "upstream:routes": hook("routes", {
      calls: (next: HttpHandler, app: App): HttpHandler => withHandle(upstream, config, next, app),
      probes: (next: HttpHandler, app: App): HttpHandler => withProbes(upstream, config, next, app),
    }),
  };
  return [adapted, { ...config.defaults, ...defaults }];
}
