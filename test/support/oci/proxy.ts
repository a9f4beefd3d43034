import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, type IncomingMessage, request } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { type AddressInfo, connect, type Socket } from "node:net";
import { onTestFinished } from "vitest";

interface ProxyOptions {
  /** `user:password`. */
  login?: string;
  /** Paths of PEM files. */
  tls?: { certificate: string; key: string };
}

/** A proxy that looks up no name: `routes` maps each `name:port` it serves to a loopback host. */
export async function startProxy(routes: Record<string, string>, { login, tls }: ProxyOptions = {}) {
  const asked: string[] = [];
  const sockets: Socket[] = [];
  function admit({ headers }: IncomingMessage, authority: string) {
    asked.push(authority);
    if (login && headers["proxy-authorization"] !== `Basic ${btoa(login)}`) return { refused: 407, port: 0 };
    const port = Number(routes[authority]?.split(":")[1]);
    return { refused: port ? undefined : 403, port };
  }

  const server = tls
    ? createSecureServer({ cert: readFileSync(tls.certificate), key: readFileSync(tls.key) })
    : createServer();
  server.on("connection", (socket: Socket) => sockets.push(socket));
  server.on("connect", (incoming: IncomingMessage, client: Socket) => {
    const { refused, port } = admit(incoming, incoming.url!);
    client.on("error", () => {});
    if (refused) return void client.end(`HTTP/1.1 ${refused} Refused\r\n\r\n`);
    const target = connect(port, "127.0.0.1", () => client.write("HTTP/1.1 200 OK\r\n\r\n"));
    sockets.push(target.on("error", () => client.destroy()));
    client.pipe(target).pipe(client);
  });
  server.on("request", (incoming, response) => {
    const url = new URL(incoming.url!);
    const { refused, port } = admit(incoming, `${url.hostname}:${url.port || 80}`);
    if (refused) return void response.writeHead(refused).end();
    const { method, headers } = incoming;
    const options = {
      host: "127.0.0.1",
      port,
      path: url.pathname + url.search,
      method,
      headers,
      agent: false,
    };
    const outgoing = request(options, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode!, answer.headers)),
    );
    incoming.pipe(outgoing.on("error", () => response.destroy()));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { host: `127.0.0.1:${(server.address() as AddressInfo).port}`, asked };
}
