import type { Hono } from "hono";
import { hostApp } from "./host.ts";

interface FetchAppOptions {
  /** The runtime's settings, such as `K_SINK`. They win over the host's environment. */
  env?: Record<string, string>;
}

/**
 * An entry module's functions as a hono app. Serve its `fetch`, or put it under a prefix in your
 * own app with `route` or `mount`. It starts at the first call.
 */
export function fetchApp(module: object, { env = {} }: FetchAppOptions = {}): Hono {
  return hostApp(module, {}, env);
}
