import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** A loopback server for one test. `answer` gives [status, body]; setting `override` takes its place. */
export async function standIn(answer, tls?) {
  const state = { port: 0, requests: [] as any[], override: undefined as any };
  const onRequest = async (incoming, response) => {
    const url = new URL(incoming.url, "http://stand-in");
    const body = await text(incoming);
    const request = {
      method: incoming.method,
      path: decodeURIComponent(url.pathname),
      query: url.searchParams,
      headers: incoming.headers,
      body: body ? JSON.parse(body) : undefined,
    };
    state.requests.push(request);
    const reply = await (state.override ?? answer)(request, response, answer);
    if (!reply) return;
    const [status, content = ""] = reply;
    const isText = typeof content === "string";
    response.writeHead(status, { "content-type": isText ? "text/plain" : "application/json" });
    response.end(isText ? content : JSON.stringify(content));
  };
  const server = tls ? https.createServer(tls, onRequest) : http.createServer(onRequest);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  state.port = (server.address() as any).port;
  return state;
}
