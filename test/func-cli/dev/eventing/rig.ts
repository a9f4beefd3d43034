import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { stringify } from "yaml";
import { Mesh } from "../../../../func-cli/dev/eventing/index.ts";
import { parseConfig } from "../../../../func-cli/project/parse.ts";
import { recordingReporter } from "../../../support/reporter.ts";

export const ce = (type = "a", more = {}) => ({
  "ce-specversion": "1.0",
  "ce-id": "1",
  "ce-source": "/test",
  "ce-type": type,
  ...more,
});

async function listen(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as any).port}`;
}

/** A mesh whose projects are one scripted server. `answer` gives a status, `[status, headers, body]` or "reset". */
export async function meshRig(deploy, answer: (got: any, count: number) => any = () => 204, options = {}) {
  const got: any[] = [];
  const url = await listen(async (request, response) => {
    const seen = { path: request.url, headers: request.headers, body: await buffer(request), at: Date.now() };
    const [status, headers, body] = [await answer(seen, got.push(seen))].flat();
    if (status === "reset") request.socket.destroy();
    else response.writeHead(status, headers).end(body);
  });
  const reporter = recordingReporter();
  const mesh = new Mesh({ reporter, skipsWaits: true, ...options });
  onTestFinished(() => mesh.close());
  const front = await listen(
    (request, response) => mesh.handle(request, response) || response.writeHead(418).end(),
  );
  const member = (name, deploy, at = url) => {
    const { config } = parseConfig(stringify({ name, deploy }), "func.yaml");
    return { project: { dir: `/${name}`, file: "", config }, markers: [], functions: [], url: at };
  };
  const own = member("shop", deploy);
  mesh.update([own]);
  const post = (headers: any = ce(), body: any = undefined, path = "/q/broker/default") =>
    fetch(front + path, { method: "POST", headers, body });
  const settle = async (...args: Parameters<typeof post>) => {
    const response = await post(...args);
    await mesh.idle();
    return response;
  };
  const sink = mesh.sinkPath(own.project.config);
  return {
    mesh,
    got,
    url,
    front,
    sink,
    reporter,
    member,
    post,
    settle,
    entries: () => mesh.journal.entries(),
  };
}

export const subscribed = (delivery?, more = {}) => ({ subscriptions: [{ delivery, ...more }] });
export const DEAD = { service: "shop", uri: "/dead" };
