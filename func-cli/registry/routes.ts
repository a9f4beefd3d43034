import type { Agent, ClientRequest, OutgoingHttpHeaders } from "node:http";
import type { CliError } from "../errors.ts";
import { proxyFromEnv } from "../net/proxy-env.ts";
import type { Reporter } from "../reporter.ts";
import { networkError } from "./errors.ts";
import type { TransportPolicy } from "./policy.ts";
import { requestTarget } from "./url.ts";

export interface RouteRequest {
  method: string;
  headers: OutgoingHttpHeaders;
  timeout: number;
}

/** The way to one origin, with its pool of connections. */
export interface Route {
  request(url: URL, options: RouteRequest): ClientRequest;
  explain(error: unknown): CliError;
  close(): void;
}

export interface Surroundings {
  env: NodeJS.ProcessEnv;
  reporter: Reporter;
}

/** Opens routes. The code for TLS and for proxies loads only when a route needs it. */
export class Routes {
  readonly #policy: TransportPolicy;
  readonly #surroundings: Surroundings;
  readonly #routes = new Map<string, Promise<Route>>();

  constructor(policy: TransportPolicy, surroundings: Surroundings) {
    this.#policy = policy;
    this.#surroundings = surroundings;
  }

  to(url: URL): Promise<Route> {
    const route = this.#routes.get(url.origin) ?? this.#open(url);
    this.#routes.set(url.origin, route);
    return route;
  }

  close(): void {
    for (const route of this.#routes.values())
      route.then(
        (opened) => opened.close(),
        () => undefined,
      );
  }

  async #open(url: URL): Promise<Route> {
    const secure = url.protocol === "https:";
    const tls = secure
      ? await (await import("./trust.ts")).tlsOptionsFor(url.host, this.#policy, this.#surroundings)
      : undefined;
    const proxy = proxyFromEnv(url, this.#surroundings.env);
    if (proxy) return (await import("./proxy.ts")).routeThrough(proxy, url, tls, this.#surroundings);

    // An import would also load everything that these modules export lazily.
    const transport = secure ? process.getBuiltinModule("node:https") : process.getBuiltinModule("node:http");
    const agent: Agent = new transport.Agent({ keepAlive: true, ...tls });
    return {
      request: (to: URL, options: RouteRequest): ClientRequest =>
        transport.request(to, { ...options, agent, path: requestTarget(to) }),
      explain: (error: unknown): CliError => networkError(url.host, error),
      close: (): void => agent.destroy(),
    };
  }
}
