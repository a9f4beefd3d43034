import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(import.meta.url);

/** The folder that holds runtime/, adapters/ and func-cli/: dist, or the sources in our own tests. */
export const OWN_ROOT: string = join(here, "../../..");

/** What a project may import. It gets this CLI's copy, so the runtime and the adapter always agree. */
export const PUBLIC_MODULES: ReadonlyMap<string, string> = new Map([
  ["funqy", "runtime/index"],
  ["funqy/auth", "runtime/auth/index"],
  ["funqy/resilience", "runtime/resilience/index"],
  ["funqy/discovery", "runtime/discovery/index"],
  ["funqy/bindings", "runtime/bindings/index"],
  ["funqy/config", "runtime/config/index"],
  ["funqy/metrics", "runtime/metrics/index"],
  ["funqy/tracing", "runtime/tracing/index"],
  ["funqy/fetch", "adapters/fetch/public"],
  ["funqy/middleware", "adapters/hono/index"],
  ["funqy/openapi", "adapters/openapi/index"],
]);

export function ownFile(module: string): string {
  return join(OWN_ROOT, module + extname(here));
}
