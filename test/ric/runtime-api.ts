import { EventEmitter, once } from "node:events";
import { existsSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { startNode } from "../support/cli.ts";

const CLIENT = join(process.env.FUNQY_TEST_RIC ?? "", "node_modules/aws-lambda-ric/bin/index.mjs");
if (!process.env.FUNQY_TEST_RIC || !existsSync(CLIENT)) {
  throw new Error("Set FUNQY_TEST_RIC to a folder where aws-lambda-ric@3 is installed. See docs/lambda.md.");
}

export interface Posted {
  /** `response`, `error` or `init/error`. */
  kind: string;
  headers: IncomingMessage["headers"];
  trailers: IncomingMessage["trailers"];
  text: string;
}

/** AWS's own runtime client over a built package, polling a Runtime API on loopback. */
export async function startRuntime(folder: string, env: Record<string, string> = {}) {
  const events = new EventEmitter();
  let poll: ServerResponse | undefined;
  let count = 0;
  const server = createServer((request, response) => {
    if (request.method === "GET") {
      poll = response;
      return void events.emit("poll");
    }
    let text = "";
    request.setEncoding("utf8").on("data", (chunk) => {
      text += chunk;
      events.emit("chunk", text);
    });
    request.on("end", () => {
      response.writeHead(202).end("{}");
      const kind = request.url!.replace(/^\/2018-06-01\/runtime\/(invocation\/[^/]+\/)?/, "");
      events.emit("posted", { kind, headers: request.headers, trailers: request.trailers, text });
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const AWS_LAMBDA_RUNTIME_API = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const client = startNode([CLIENT, "index.handler"], {
    cwd: folder,
    env: { ...env, AWS_LAMBDA_RUNTIME_API },
  });
  const posted = async (): Promise<Posted> => (await once(events, "posted"))[0];

  async function invoke(event: unknown, timeoutMs = 20_000) {
    if (!poll) await once(events, "poll");
    poll!.writeHead(200, {
      "content-type": "application/json",
      "lambda-runtime-aws-request-id": `request-${++count}`,
      "lambda-runtime-deadline-ms": Date.now() + timeoutMs,
      "lambda-runtime-invoked-function-arn": "arn:aws:lambda:us-east-1:111122223333:function:sample",
    });
    poll!.end(JSON.stringify(event));
    poll = undefined;
    return posted();
  }
  return { ...client, events, invoke, posted };
}
