import { UNSET } from "../../runtime/config/gather.ts";
import { StartError } from "../../runtime/errors.ts";
import { findFunctions } from "../../runtime/functions/discover.ts";
import { Router } from "../../runtime/functions/router.ts";
import type { MarkerInfo } from "../../runtime/marker-info.ts";
import { type Env, environment } from "../../runtime/settings.ts";

export type MarkersReport = { markers: MarkerInfo[] } | { refusal: string };

/** Bundled with the project in place of an adapter. It makes no instance and runs no hook. */
export function serve(module: object, defaults: Record<string, string>): void {
  process.send?.({ funqy: report(module, environment(defaults, process.env)) });
}

function report(module: object, env: Env): MarkersReport {
  try {
    const functions = findFunctions(module, env);
    // What would stop start-up in the cluster is better refused here.
    new Router(functions, env.FUNQY_EXPORT?.trim() || undefined);
    const markers = functions.map(({ name, trigger, attributes, responseType, responseSource }) => ({
      name,
      trigger,
      attributes,
      responseType,
      responseSource,
    }));
    const unsure = markers.find((marker) => JSON.stringify(marker).includes(UNSET));
    if (!unsure) return { markers };
    return {
      refusal: `the marker of ${unsure.name} uses a config key that no packaged file or run.envs sets.`,
    };
  } catch (error) {
    if (error instanceof StartError) return { refusal: error.message };
    throw error;
  }
}
