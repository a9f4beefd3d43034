import * as http from "node:http";
import * as https from "node:https";
import { isIP } from "node:net";
import { unescape as percentDecoded } from "node:querystring";
import type { Duplex } from "node:stream";
import { connect } from "node:tls";
import { isUrl } from "../../runtime/url.ts";
import { CliError, codeOf } from "../errors.ts";
import { isCertificateError, networkCause, networkError, RegistryError } from "./errors.ts";
import type { Route, RouteRequest, Surroundings } from "./routes.ts";
import { type TlsOptions, tlsOptionsFor } from "./trust.ts";
import { requestTarget } from "./url.ts";

const TUNNEL_LIMIT_MS = 10_000;
const BYPASS = "or name the registry in NO_PROXY";

/** HTTPS goes through a CONNECT tunnel, so the proxy sees no login. Plain HTTP is forwarded. */
export async function routeThrough(
  written: string,
  target: URL,
  tls: TlsOptions | undefined,
  surroundings: Surroundings,
): Promise<Route> {
  const variable = tls ? "HTTPS_PROXY" : "HTTP_PROXY";
  const proxy = parseProxy(written, variable);
  const secure = proxy.protocol === "https:";
  const transport = secure ? https : http;
  const trust =
    secure &&
    (await tlsOptionsFor(proxy.host, { registry: proxy.host, verifyCertificates: true }, surroundings));
  const toProxy = new transport.Agent({ keepAlive: !tls, ...trust });
  const login = percentDecoded(`${proxy.username}:${proxy.password}`);
  const loginHeader =
    login === ":" ? {} : { "proxy-authorization": `Basic ${Buffer.from(login).toString("base64")}` };

  const ask = (path: string, options: RouteRequest): http.ClientRequest =>
    transport.request(proxy.origin, {
      ...options,
      path,
      agent: toProxy,
      servername: serverNameOf(proxy),
      headers: { ...options.headers, ...loginHeader },
    });
  const unreachable = (error: unknown): CliError =>
    error instanceof CliError || isCertificateError(error)
      ? networkError(proxy.host, error)
      : new RegistryError(
          `Cannot reach ${target.host} through the proxy ${proxy.host}: ${networkCause(error)}.`,
          {
            code: codeOf(error),
            hint: `Check ${variable}, ${BYPASS}.`,
          },
        );
  const refused = (status: number | undefined): CliError =>
    new RegistryError(`The proxy ${proxy.host} answered ${status} when asked for ${target.host}.`, {
      status,
      hint:
        status === 407
          ? `It wants a valid login. Write ${variable} as http://USER:PASSWORD@${proxy.host}, percent-encoded.`
          : `Have the proxy allow that host, ${BYPASS}.`,
    });

  if (!tls) {
    const forward = (url: URL, options: RouteRequest): http.ClientRequest => {
      const request = ask(url.origin + requestTarget(url), {
        ...options,
        headers: { ...options.headers, host: url.host },
      });
      return request.on(
        "response",
        ({ statusCode }) => statusCode === 407 && request.emit("error", refused(407)),
      );
    };
    return { request: forward, explain: unreachable, close: (): void => toProxy.destroy() };
  }

  const authority = `${target.hostname}:${target.port || 443}`;
  const createConnection = (_: unknown, done: (error: Error | null, socket?: Duplex) => void): void => {
    const request = ask(authority, {
      method: "CONNECT",
      headers: { host: authority },
      timeout: TUNNEL_LIMIT_MS,
    });
    request.on("timeout", () =>
      request.destroy(Object.assign(new Error("Timed out"), { code: "ETIMEDOUT" })),
    );
    request.on("error", (error) => done(unreachable(error)));
    request.on("connect", ({ statusCode }, socket) => {
      socket.setTimeout(0);
      if (statusCode === 200)
        return done(
          null,
          connect({ ...tls, socket, host: bareHost(target), servername: serverNameOf(target) }),
        );
      socket.destroy();
      done(refused(statusCode));
    });
    request.end();
  };
  const tunnels = Object.assign(new https.Agent({ keepAlive: true }), { createConnection });
  return {
    request: (url: URL, options: RouteRequest): http.ClientRequest =>
      https
        .request(url, { ...options, agent: tunnels, path: requestTarget(url) })
        .setTimeout(options.timeout),
    explain: (error: unknown): CliError => networkError(target.host, error),
    close(): void {
      tunnels.destroy();
      toProxy.destroy();
    },
  };
}

function parseProxy(written: string, variable: string): URL {
  const address = written.includes("://") ? written.trim() : `http://${written.trim()}`;
  if (/^https?:\/\/[^/?#]+\/?$/i.test(address) && isUrl(address)) return new URL(address);
  // The address is left out, since it may hold a password.
  throw new CliError(`${variable} is not the URL of an http or https proxy.`, {
    hint: `Write it as http://[USER:PASSWORD@]HOST:PORT with the login percent-encoded, ${BYPASS}.`,
  });
}

function bareHost({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, "");
}

/** TLS allows no address as a server name. */
function serverNameOf(url: URL): string {
  return isIP(bareHost(url)) ? "" : url.hostname;
}
