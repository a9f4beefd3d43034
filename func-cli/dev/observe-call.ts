import type { IncomingMessage, ServerResponse } from "node:http";
import type { Readable } from "node:stream";
import type { Problem } from "../../runtime/call/problem.ts";
import type { CallRecord, Journal } from "./eventing/index.ts";
import type { Observer } from "./proxy.ts";

type Outcome = Parameters<CallRecord["end"]>[0];

/** A call with a larger body is shown, and cannot be replayed. */
const BYTES_KEPT = 1024 * 1024;

/** Puts a call made straight to a project on the timeline. */
export function observeCall(
  journal: Journal,
  project: string,
  request: IncomingMessage,
  response: ServerResponse,
): Observer {
  const { method = "GET", url: path = "/" } = request;
  const record = journal.recordCall({ project, method, path, headers: plainHeaders(request) });
  let outcome = (): Outcome => ({
    error: "The caller left before the answer.",
  });
  response.once("close", () => record.end(outcome()));
  return {
    headers: record.headers,
    sending(): void {
      const seen = keepStart(request);
      request.once("end", () => {
        const { body, size } = seen();
        record.setBody(body, size);
      });
    },
    answering(answer: IncomingMessage): void {
      const seen = keepStart(answer);
      outcome = (): Outcome => ({
        status: answer.statusCode ?? 500,
        headers: plainHeaders(answer),
        ...seen(),
      });
    },
    refused(problem: Problem): void {
      const headers = { "content-type": "application/problem+json" };
      outcome = (): Outcome => ({ status: problem.status, headers, body: JSON.stringify(problem) });
    },
  };
}

function keepStart(stream: Readable): () => { body: Uint8Array; size: number } {
  const chunks: Buffer[] = [];
  let size = 0;
  stream.on("data", (chunk: Buffer) => {
    if (size < BYTES_KEPT) chunks.push(chunk);
    size += chunk.length;
  });
  return () => ({ body: Buffer.concat(chunks, Math.min(size, BYTES_KEPT)), size });
}

function plainHeaders({ headers }: IncomingMessage): Record<string, string> {
  const real = Object.entries(headers).filter(([name]) => !name.startsWith(":"));
  return Object.fromEntries(real.map(([name, value]) => [name, [value].flat().join(", ")]));
}
