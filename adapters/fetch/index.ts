import type { Hono } from "hono";
import type { Env } from "../../runtime/settings.ts";
import { hostApp } from "./host.ts";

/** The environment wins over `defaults`. Hosts differ in which of the two exports they look for. */
export function serve(module: object, defaults: Env): { default: Hono; fetch: Hono["fetch"] } {
  const hono = hostApp(module, defaults, {});
  return { default: hono, fetch: hono.fetch };
}
