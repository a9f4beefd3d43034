import type { App } from "../../runtime/app.ts";
import { type HttpCall, type HttpHandler, type HttpReply, pathOf } from "../../runtime/http/message.ts";
import { encodeAnswer } from "./answer.ts";
import { runCheck } from "./check.ts";
import type { UpstreamModule } from "./module.ts";
import type { Config } from "./settings.ts";

type Probe = "liveness" | "readiness";

/** What a deployed pod is probed at, unless func.yaml says otherwise. */
const OWN_PATHS = new Map<string, Probe[]>([
  ["/q/health", ["liveness", "readiness"]],
  ["/q/health/live", ["liveness"]],
  ["/q/health/ready", ["readiness"]],
]);

/** Puts the module's checks behind upstream's health paths, and behind funqy's too. */
export function withProbes(
  upstream: UpstreamModule,
  config: Config,
  next: HttpHandler,
  app: App,
): HttpHandler {
  const paths = new Map<string | undefined, Probe>([
    ["/health/liveness", "liveness"],
    ["/health/readiness", "readiness"],
    [upstream.liveness?.path || config.livenessUrl, "liveness"],
    [upstream.readiness?.path || config.readinessUrl, "readiness"],
  ]);

  async function ask(probe: Probe, http: HttpCall): Promise<HttpReply> {
    if (probe === "readiness" && !app.isReady)
      return encodeAnswer({ status: 503, headers: {}, body: "Stopping" });
    const check = upstream[probe];
    return check ? runCheck(check, http, app) : encodeAnswer({ status: 200, headers: {}, body: "OK" });
  }

  async function summarise(probes: Probe[], http: HttpCall): Promise<HttpReply> {
    const own = await next(http);
    if (own.status !== 200) return own;
    const checks = await Promise.all(
      probes
        .filter((name) => upstream[name])
        // Kubernetes takes any status below 400 for a pass.
        .map(async (name) => ({ name, status: (await ask(name, http)).status < 400 ? "UP" : "DOWN" })),
    );
    const isUp = checks.every(({ status }) => status === "UP");
    return {
      ...own,
      status: isUp ? 200 : 503,
      body: JSON.stringify({ status: isUp ? "UP" : "DOWN", checks }),
    };
  }

  return (http: HttpCall): Promise<HttpReply> => {
    if (http.request.method !== "GET" && http.request.method !== "HEAD") return next(http);
    const path = pathOf(http.target);
    const probe = paths.get(path);
    if (probe) return ask(probe, http);
    const probes = OWN_PATHS.get(path);
    return probes ? summarise(probes, http) : next(http);
  };
}
