import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { type AddressInfo, connect } from "node:net";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

type Answer = (response: ServerResponse, attempt: number) => unknown;

/** A loopback server that records what is posted to it, and by default accepts it. */
export async function recordingSink(
  answer: Answer = (response) => response.writeHead(202).end(),
  tls?: object,
) {
  const requests: { url?: string; headers: IncomingHttpHeaders; body: string }[] = [];
  const server = tls ? createTlsServer(tls) : createServer();
  server.on("request", async (request, response) => {
    requests.push({ url: request.url, headers: request.headers, body: await text(request) });
    answer(response, requests.length);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { requests, url: `${tls ? "https" : "http"}://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

/** A connection that sends exactly what the test writes. */
export async function rawClient(port: number) {
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  await once(socket, "connect");
  onTestFinished(() => void socket.destroy());
  let received = "";
  /** Reads until the pattern has arrived. */
  const until = (pattern: RegExp) =>
    new Promise<string>((resolve, reject) => {
      socket.on("close", () => reject(new Error(`Closed after: ${received}`)));
      socket.on("data", (chunk) => {
        received += chunk;
        if (pattern.test(received)) resolve(received);
      });
    });
  return { socket, until };
}

export const pause = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));
