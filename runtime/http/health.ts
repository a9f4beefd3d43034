import type { App } from "../app.ts";
import { type HttpCall, type HttpReply, pathOf } from "./message.ts";

type Probe = "live" | "ready";

const PROBES = new Map<string, Probe>([
  ["/q/health", "ready"],
  ["/q/health/live", "live"],
  ["/q/health/ready", "ready"],
  ["/q/health/started", "live"],
  ["/health/liveness", "live"],
  ["/health/readiness", "ready"],
]);

/** MicroProfile Health's answer, or undefined if the call is not a probe. */
export function healthReply(app: App, { request, target }: HttpCall): HttpReply | undefined {
  const probe =
    request.method === "GET" || request.method === "HEAD" ? PROBES.get(pathOf(target)) : undefined;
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
