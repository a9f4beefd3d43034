import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import type { Random } from "../rig/random.ts";

export type Sink = Awaited<ReturnType<typeof startSink>>;

/** Keeps what the function emits. It refuses one post in 500, so that signals also meet `emit`'s retries. */
export async function startSink(random: Random) {
  /** The bodies that it took, by the id of the event that caused them. */
  const receipts = new Map<string, string[]>();
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    if (random(500) === 0) return void response.writeHead(503).end();
    const id = String(request.headers["ce-subject"]);
    receipts.set(id, [...(receipts.get(id) ?? []), body]);
    response.writeHead(202).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, receipts, close: () => server.close().closeAllConnections() };
}
