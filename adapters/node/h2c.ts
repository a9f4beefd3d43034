import type { IncomingMessage, RequestListener, Server, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { Traffic } from "./traffic.ts";

const PREFACE = "PRI * HTTP/2.0";
const PREFACE_TIMEOUT_MS = 60_000;

/** Serves HTTP/2 without TLS on the same port. HTTP/1.1 stays, since the kubelet's probes speak it. */
export function addH2c(
  server: Server,
  onRequest: RequestListener,
  traffic: Traffic,
  maxHeaderSize: number,
): void {
  const options = {
    maxSessionMemory: 256,
    maxHeaderListPairs: 2000,
    settings: { maxHeaderListSize: maxHeaderSize },
  };
  const http2 = process.getBuiltinModule("node:http2").createServer(options, (request, response) =>
    // Node's compatibility classes have every member that an Exchange uses.
    onRequest(request as unknown as IncomingMessage, response as unknown as ServerResponse),
  );
  http2.on("session", (session) => traffic.watchSession(session));

  const [serveHttp1] = server.listeners("connection") as [(socket: Socket) => void];
  server.off("connection", serveHttp1).on("connection", (socket) =>
    awaitProtocol(socket, (isHttp2) => {
      socket.allowHalfOpen = !isHttp2;
      if (isHttp2) http2.emit("connection", socket);
      else serveHttp1.call(server, socket.resume());
    }),
  );
}

function awaitProtocol(socket: Socket, hand: (isHttp2: boolean) => void): void {
  let seen = Buffer.alloc(0);
  const drop = (): void => void socket.destroy();
  const onData = (chunk: Buffer): void => {
    seen = Buffer.concat([seen, chunk]);
    const start = seen.toString("latin1", 0, PREFACE.length);
    if (start !== PREFACE && PREFACE.startsWith(start)) return;
    socket.off("data", onData).off("error", drop).off("end", drop).off("timeout", drop).setTimeout(0);
    socket.pause().unshift(seen);
    hand(start === PREFACE);
  };
  socket
    .on("data", onData)
    .on("error", drop)
    .on("end", drop)
    .on("timeout", drop)
    .setTimeout(PREFACE_TIMEOUT_MS);
}
