import { choose } from "./current.ts";
import type { Instance } from "./types.ts";

export interface PickedInstance extends Instance {
  /** Tells the balancer that the call has ended, with its error if it failed. Only the first report counts. */
  report(error?: unknown): void;
}

/** An instance of a service, for a protocol other than HTTP. */
export async function pick(service: string, options: { signal?: AbortSignal } = {}): Promise<PickedInstance> {
  const { instance, end } = await choose(service, options.signal);
  return { ...instance, report: (error?: unknown): void => end?.(error !== undefined && error !== null) };
}
