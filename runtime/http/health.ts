import type { App } from "../app.ts";
import type { HttpReply } from "./message.ts";

type Probe = "live" | "ready";

const PROBES = new Map<string, Probe>([
  ["/q/health", "ready"],
  ["/q/health/live", "live"],
  ["/q/health/ready", "ready"],
  ["/q/health/started", "live"],
  ["/health/liveness", "live"],
  ["/health/readiness", "ready"],
]);

/** MicroProfile Health's answer, or undefined if the path is not a probe's. */
export function healthReply(app: App, path: string): HttpReply | undefined {
  const probe = PROBES.get(path);
  if (!probe) return undefined;
  const isUp = probe === "live" || app.isReady;
  const health = isUp
    ? { status: "UP", checks: [] }
    : { status: "DOWN", checks: [{ name: "shutdown", status: "DOWN" }] };
  return {
    status: isUp ? 200 : 503,
    headers: { "content-type": "application/json", "cache-control": "no-store" },
    body: JSON.stringify(health),
  };
}
