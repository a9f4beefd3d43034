import { once } from "node:events";
import { createServer as createPlainServer } from "node:http";
import { createServer } from "node:https";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { parse as parseYaml } from "yaml";
import { ApiError, badRequest } from "../api/errors.ts";

async function readRequest(incoming) {
  const url = new URL(incoming.url, "https://127.0.0.1");
  const contentType = incoming.headers["content-type"]?.split(";")[0].trim();
  const raw = await text(incoming);
  const request: any = {
    method: incoming.method,
    path: url.pathname,
    query: Object.fromEntries(url.searchParams),
    headers: incoming.headers,
    contentType,
  };
  try {
    if (raw)
      request.body =
        contentType?.endsWith("yaml") && !raw.startsWith('{"') ? parseYaml(raw) : JSON.parse(raw);
  } catch (error) {
    if (!contentType || /json|yaml/.test(contentType)) request.unreadable = error.message;
  }
  return request;
}

/** The transport: TLS, the token, the request log and injected faults. `route` gives the answers. */
export async function listen({ cert, key, token, accounts, latencyMs, route }) {
  const requests: any[] = [];
  const interceptors = new Set<any>();
  const streams = new Set<any>();

  function act(request) {
    request.account = accounts.get(request.headers.authorization?.replace(/^Bearer /, ""));
    if (cert && !request.account && request.headers.authorization !== `Bearer ${token}`)
      throw new ApiError(401, "Unauthorized", "Unauthorized");
    if (request.unreadable) throw badRequest(`error decoding the request body: ${request.unreadable}`);
    return route(request);
  }

  async function answer(request) {
    if (latencyMs) await sleep(latencyMs);
    try {
      for (const interceptor of [...interceptors]) {
        const reply = await interceptor(request, () => act(request));
        if (reply) return reply;
      }
      return act(request);
    } catch (error) {
      const { status } = error instanceof ApiError ? error : new ApiError(500, "InternalError", error.stack);
      return { status: status.code, body: status };
    }
  }

  async function serve(incoming, response) {
    const request = await readRequest(incoming);
    requests.push(request);
    const reply = await answer(request);
    if (reply === "drop" || response.destroyed) return response.destroy();
    const { status, body, stream, headers, contentType = "application/json" } = reply;
    request.status = status;
    response.writeHead(status, { "content-type": contentType, ...headers });
    if (!stream) return response.end(typeof body === "string" ? body : JSON.stringify(body));
    response.flushHeaders();
    streams.add(response);
    response.on("close", () => streams.delete(response));
    stream(response);
  }

  const server = (cert ? createServer : createPlainServer)(
    { cert, key, keepAliveTimeout: 90_000 },
    (incoming, response) => serve(incoming, response).catch(() => response.destroy()),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `${cert ? "https" : "http"}://127.0.0.1:${server.address().port}`,
    requests,
    interceptors,
    dropStreams() {
      for (const response of streams) response.destroy();
    },
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}
