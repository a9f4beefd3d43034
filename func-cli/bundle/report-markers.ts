import { StartError } from "../../runtime/errors.ts";
import { findFunctions } from "../../runtime/functions/discover.ts";
import { Router } from "../../runtime/functions/router.ts";
import type { MarkerInfo } from "../../runtime/marker-info.ts";

export type MarkersReport = { markers: MarkerInfo[] } | { refusal: string };

/** Bundled with the project in place of an adapter. It makes no instance and runs no hook. */
export function serve(module: object, defaults: Record<string, string>): void {
  process.send?.({ funqy: report(module, defaults.FUNQY_EXPORT) });
}

function report(module: object, selected: string | undefined): MarkersReport {
  try {
    const functions = findFunctions(module);
    // What would stop start-up in the cluster is better refused here.
    new Router(functions, selected);
    const markers = functions.map(({ name, trigger, attributes, responseType, responseSource }) => ({
      name,
      trigger,
      attributes,
      responseType,
      responseSource,
    }));
    return { markers };
  } catch (error) {
    if (error instanceof StartError) return { refusal: error.message };
    throw error;
  }
}
