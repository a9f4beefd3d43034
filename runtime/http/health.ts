import type { App } from "../app.ts";
import { type HttpCall, type HttpReply, pathOf } from "./message.ts";

export type Probe = "live" | "ready" | "started" | "all";

export interface CheckReport {
  name: string;
  status: "UP" | "DOWN";
  data?: Record<string, string | number | boolean>;
}

const PROBES = new Map<string, Probe>([
  ["/q/health", "all"],
  ["/q/health/live", "live"],
  ["/q/health/ready", "ready"],
  ["/q/health/started", "started"],
  ["/health/liveness", "live"],
  ["/health/readiness", "ready"],
]);

export function probeOf({ request, target }: HttpCall): Probe | undefined {
  return request.method === "GET" || request.method === "HEAD" ? PROBES.get(pathOf(target)) : undefined;
}

/** The answer with no checks of the user's, or undefined if the call is not a probe. */
export function healthReply(app: App, http: HttpCall): HttpReply | undefined {
  const probe = probeOf(http);
  if (!probe) return undefined;
  const isUp = app.isReady || probe === "live" || probe === "started";
  return reportOf(isUp ? [] : [{ name: "shutdown", status: "DOWN" }]);
}

/** MicroProfile Health's JSON. */
export function reportOf(checks: CheckReport[]): HttpReply {
  const isUp = checks.every(({ status }) => status === "UP");
  return {
    status: isUp ? 200 : 503,
    headers: { "content-type": "application/json", "cache-control": "no-store" },
    body: JSON.stringify({ status: isUp ? "UP" : "DOWN", checks }),
  };
}
