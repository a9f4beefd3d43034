import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { onTestFinished } from "vitest";

/** A loopback OTLP/HTTP collector for one test. It lists the spans of the JSON requests that it took. */
export async function startCollector() {
  const requests: { url?: string; headers: IncomingHttpHeaders; body: Buffer }[] = [];
  const spans: any[] = [];
  const behaviour = { status: 200, hangs: false };
  const server = createServer(async (request, response) => {
    const { url, headers } = request;
    const sent = await buffer(request);
    const body = headers["content-encoding"] === "gzip" ? gunzipSync(sent) : sent;
    requests.push({ url, headers, body });
    if (behaviour.hangs) return;
    if (behaviour.status === 200 && headers["content-type"] === "application/json") {
      for (const { resource, scopeSpans } of JSON.parse(String(body)).resourceSpans) {
        for (const span of scopeSpans.flatMap((scope: any) => scope.spans))
          spans.push({ ...span, attributes: plain(span.attributes), resource: plain(resource.attributes) });
      }
    }
    response.writeHead(behaviour.status).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: url,
    OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
    FUNQY_TRACING_FLUSH_TIMEOUT: "10s",
  };
  return { url, env, requests, spans, behaviour, server };
}

function plain(attributes: any[]) {
  return Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));
}
