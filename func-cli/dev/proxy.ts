import {
  type IncomingMessage,
  type OutgoingHttpHeaders,
  type ServerResponse,
  request as send,
} from "node:http";
import type { Http2ServerRequest } from "node:http2";
import { type Problem, problem } from "../../runtime/call/problem.ts";
import { withinTime } from "../../runtime/time.ts";
import type { Generation } from "./reload/generation.ts";
import { sendProblem } from "./send-problem.ts";

/** Watches a call go by, for the timeline. */
export interface Observer {
  headers: Record<string, string>;
  sending(): void;
  answering(answer: IncomingMessage): void;
  refused(problem: Problem): void;
}

const HOP_BY_HOP = new Set(["connection", "keep-alive", "proxy-connection", "transfer-encoding", "upgrade"]);
/** A process's connections break a moment before its end is known. */
const CRASH_NEWS_MS = 1000;
/** A function's answer is never refused for its headers. */
const ANSWER_HEADER_BYTES = 2 ** 24;

/** Passes one call to a process, and its answer back, both as they stream. `release` ends its lease. */
export function proxy(
  request: IncomingMessage,
  response: ServerResponse,
  { generation, release }: { generation: Generation; release(): void },
  observer?: Observer,
): void {
  const upstream = send({
    host: "127.0.0.1",
    port: generation.port,
    agent: generation.agent,
    method: request.method,
    path: request.url,
    // Node takes a list in the form of rawHeaders too, which keeps repeats and their order.
    headers: requestHeaders(request, observer?.headers ?? {}) as never,
    maxHeaderSize: ANSWER_HEADER_BYTES,
  });
  let isOver = false;
  let answered: IncomingMessage | undefined;
  response.once("close", () => {
    isOver = true;
    // The function's signal fires when this connection breaks.
    if (!answered?.complete || !upstream.writableEnded) upstream.destroy();
    request.unpipe(upstream).resume();
    release();
  });
  upstream.on("continue", () => response.writeContinue());
  upstream.on("response", (answer) => {
    answered = answer;
    observer?.answering(answer);
    // It may never end by itself, so the process's own shutdown ends it, and its client reconnects.
    if (answer.headers["content-type"]?.startsWith("text/event-stream")) release();
    answer.on("error", (error) => response.destroy(error));
    try {
      response.writeHead(answer.statusCode ?? 500, answerHeaders(answer));
    } catch (error) {
      // HTTP/2 forbids some headers that HTTP/1.1 has let through.
      return void response.destroy(error as Error);
    }
    answer.pipe(response);
  });
  upstream.on("error", async (error) => {
    if (isOver || answered) return;
    const crash = await withinTime(generation.crash, CRASH_NEWS_MS);
    const refusal =
      crash?.problem ?? problem(500, `The functions' process gave no answer: ${error.message}.`);
    observer?.refused(refusal);
    if (!isOver) sendProblem(response, refusal);
  });
  observer?.sending();
  request.pipe(upstream);
  // A body that is declared too large is refused before it is sent.
  if (!request.complete) upstream.flushHeaders();
}

function requestHeaders(request: IncomingMessage, added: Record<string, string>): string[] {
  const { headers, rawHeaders, httpVersionMajor } = request;
  const isHttp1 = httpVersionMajor === 1;
  // Node has joined HTTP/2's separate cookies as HTTP/1.1 wants them.
  const given = isHttp1
    ? pairsOf(rawHeaders)
    : Object.entries(headers).flatMap(([name, value = []]) =>
        [value].flat().map((one) => [name, one] as const),
      );
  const kept = given
    .filter(
      ([name]) => !/^(:|connection$|keep-alive$)/i.test(name) && !Object.hasOwn(added, name.toLowerCase()),
    )
    .concat(Object.entries(added))
    .flat();
  if (headers.host === undefined) kept.push("host", String(headers[":authority"] ?? "localhost"));
  const hasUnsizedBody =
    !isHttp1 &&
    !headers["content-length"] &&
    !(request as unknown as Http2ServerRequest).stream.endAfterHeaders;
  return hasUnsizedBody ? [...kept, "transfer-encoding", "chunked"] : kept;
}

function answerHeaders({ rawHeaders }: IncomingMessage): OutgoingHttpHeaders {
  const headers: Record<string, string | string[]> = Object.create(null);
  for (const [written, value] of pairsOf(rawHeaders)) {
    const name = written.toLowerCase();
    const earlier = headers[name];
    if (!HOP_BY_HOP.has(name)) headers[name] = earlier === undefined ? value : [earlier, value].flat();
  }
  return headers;
}

function pairsOf(raw: string[]): (readonly [string, string])[] {
  return raw.flatMap((name, index) => (index % 2 === 0 ? [[name, raw[index + 1] ?? ""] as const] : []));
}
