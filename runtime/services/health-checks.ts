import type { App } from "../app.ts";
import { type Hook, hook } from "../functions/hooks.ts";
import { type CheckReport, healthReply, type Probe, probeOf, reportOf } from "../http/health.ts";
import type { HttpCall, HttpHandler, HttpReply } from "../http/message.ts";
import { type Check, CheckRunner, type HealthCheck } from "./check-runner.ts";
import { checkDeclaration } from "./declaration.ts";

export type { HealthCheck, HealthResult } from "./check-runner.ts";

interface CheckOptions {
  /** After this long the check is DOWN and its signal fires. Default: 800. */
  timeoutMs?: number;
}

/** Inside the one second that Kubernetes gives a probe. */
const DEFAULT_TIMEOUT_MS = 800;
const LONGEST_TIMEOUT_MS = 600_000;

/** While it is DOWN the instance gets no calls. Export the result from the entry module. */
export function readinessCheck(name: string, check: HealthCheck, options: CheckOptions = {}): Hook {
  return checkHook("readiness", name, check, options);
}

/** If it stays DOWN the instance is restarted. Export the result from the entry module. */
export function livenessCheck(name: string, check: HealthCheck, options: CheckOptions = {}): Hook {
  return checkHook("liveness", name, check, options);
}

/** Until it has been UP once the instance gets no calls. Export the result from the entry module. */
export function startupCheck(name: string, check: HealthCheck, options: CheckOptions = {}): Hook {
  return checkHook("startup", name, check, options);
}

function checkHook(kind: Check["kind"], name: string, run: HealthCheck, options: CheckOptions): Hook {
  checkDeclaration(`${kind}Check`, name, run, options, "timeoutMs");
  const { timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  if (typeof timeoutMs !== "number" || !(timeoutMs >= 1 && timeoutMs <= LONGEST_TIMEOUT_MS))
    throw new TypeError(`A check's timeoutMs is a number from 1 to ${LONGEST_TIMEOUT_MS}.`);
  return hook("routes", {
    calls: (next: HttpHandler): HttpHandler => next,
    probes: (next: HttpHandler, app: App): HttpHandler =>
      withCheck(new CheckRunner({ kind, name, run, timeoutMs }, app), next, app),
  });
}

/** Each check adds itself to the report of those inside it, which run meanwhile. */
function withCheck(runner: CheckRunner, next: HttpHandler, app: App): HttpHandler {
  async function report(http: HttpCall): Promise<HttpReply> {
    const [own, inner] = await Promise.all([runner.report(), next(http)]);
    const others = checksIn(inner);
    if (others) return reportOf([own, ...others]);
    return own.status === "UP" ? inner : reportOf([own]);
  }

  return (http: HttpCall): Promise<HttpReply> => {
    const probe = probeOf(http);
    if (!probe || !isAsked(runner, probe)) return next(http);
    // During shutdown a check's services may be closed, and a failed liveness would cut calls off.
    return app.isReady ? report(http) : Promise.resolve(healthReply(app, http) as HttpReply);
  };
}

function isAsked({ kind, hasPassed }: CheckRunner, probe: Probe): boolean {
  if (probe === "all") return true;
  // Knative's pods have no startup probe, so readiness holds calls back in its place.
  if (kind === "startup") return probe === "started" || (probe === "ready" && !hasPassed);
  return probe === (kind === "liveness" ? "live" : "ready");
}

/** Undefined where a module written for faas-js-runtime answers in its own form. */
function checksIn({ body }: HttpReply): CheckReport[] | undefined {
  try {
    const { checks } = JSON.parse(body as string);
    return Array.isArray(checks) ? checks : undefined;
  } catch {
    return undefined;
  }
}
