import type { IncomingMessage, ServerResponse } from "node:http";
import type { AddressInfo, Server } from "node:net";
import type { App } from "../../runtime/app.ts";
import { StartError } from "../../runtime/errors.ts";
import { httpHandler } from "../../runtime/http/handler.ts";
import { DURATION, type Env, integer, oneOf, setting } from "../../runtime/settings.ts";
import { pause, withinTime } from "../../runtime/time.ts";
import { answerClientError } from "./client-error.ts";
import { Exchange, type Site } from "./exchange.ts";
import { addH2c } from "./h2c.ts";
import type { NodePlatform } from "./platform.ts";
import { Traffic } from "./traffic.ts";

// An `import` of node:http loads all of its lazy parts, which makes start-up half as long again.
const http = process.getBuiltinModule("node:http");

export interface FunctionServer {
  url: string;
  /** Lets the process end though the server is open. */
  unref(): void;
  /** False if a call had to be cut off or a stop hook failed. */
  stop(quietMs?: number): Promise<boolean>;
}

export const SERVER_OPTIONS: { keepAliveTimeout: number; maxHeaderSize: number } = {
  // Longer than the usual proxies keep an idle connection, so that none reuses one as we close it.
  keepAliveTimeout: 620_000,
  // A binary-mode event may have its 64 KiB in headers.
  maxHeaderSize: 65_536 + 16_384,
};
/** A call may already be on its way over an idle connection. This long without one, none is. */
const QUIET_MS = 100;
const STOP_HOOKS_MIN_MS = 2000;

export async function startServer(app: App, platform: NodePlatform, env: Env): Promise<FunctionServer> {
  const port = setting(env, "PORT", integer(0, 65_535)) ?? 8080;
  const delayMs = setting(env, "FUNQY_SHUTDOWN_DELAY", DURATION) ?? 0;
  const timeoutMs = setting(env, "FUNQY_SHUTDOWN_TIMEOUT", DURATION) ?? platform.shutdownTimeoutMs;

  const traffic = new Traffic();
  const site: Site = { app, platform, traffic, handle: httpHandler(app) };
  const onRequest = (request: IncomingMessage, response: ServerResponse): void =>
    new Exchange(site, request, response).begin();
  const server = http.createServer(SERVER_OPTIONS, onRequest);
  server.on("checkContinue", (request, response) => {
    if (Number(request.headers["content-length"] ?? 0) <= app.settings.limits.body) response.writeContinue();
    onRequest(request, response);
  });
  if (setting(env, "FUNQY_H2C", oneOf(["true", "false"])) === "true") {
    addH2c(server, onRequest, traffic, SERVER_OPTIONS.maxHeaderSize);
  }
  server.on("clientError", answerClientError);
  server.on("connection", (socket) => traffic.watch(socket));

  const watchers = app.hooks.server.flatMap((hook) => hook(platform) ?? []);
  await app.start();
  await listen(server, port, env.ADDRESS?.trim() || undefined).catch(
    async (error: unknown): Promise<never> => {
      await app.stop();
      throw error;
    },
  );
  const bound = server.address() as AddressInfo;
  for (const watcher of watchers) await watcher.listening(bound);

  async function stop(quietMs: number = QUIET_MS): Promise<boolean> {
    app.isReady = false;
    for (const watcher of watchers) await watcher.stopping();
    await pause(delayMs);
    const deadline = Date.now() + timeoutMs;
    // Only the listener: http.Server's own close() also drops idle connections that a call is racing to.
    process.getBuiltinModule("node:net").Server.prototype.close.call(server);
    const cutOff = await traffic.drain(deadline, quietMs);
    server.close();
    if (cutOff > 0) app.log.error(`Shutdown cut off ${cutOff} calls that outlasted FUNQY_SHUTDOWN_TIMEOUT`);
    const hooksPassed = await withinTime(app.stop(), Math.max(deadline - Date.now(), STOP_HOOKS_MIN_MS));
    if (hooksPassed === undefined) app.log.error("A stop hook outlasted FUNQY_SHUTDOWN_TIMEOUT");
    return cutOff === 0 && hooksPassed === true;
  }

  return { url: urlOf(bound), unref: (): void => void server.unref(), stop };
}

function listen(server: Server, port: number, host: string | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    server.once("error", (error: NodeJS.ErrnoException) => {
      const reason = error.code === "EADDRINUSE" ? "it is in use" : error.message;
      reject(new StartError(`cannot listen on ${host ?? ""}:${port} (ADDRESS and PORT): ${reason}.`));
    });
    server.listen({ port, host, backlog: 4096 }, resolve);
  });
}

function urlOf({ address, port }: AddressInfo): string {
  if (address === "::" || address === "0.0.0.0") return `http://localhost:${port}`;
  return `http://${address.includes(":") ? `[${address}]` : address}:${port}`;
}
