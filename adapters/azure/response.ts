// Node finds no named export for this class in the library, and `funqy/testing` loads it unbundled.
import library, { type HttpResponse } from "@azure/functions";
import { chunkBytes } from "../../runtime/data/bytes.ts";
import type { HttpReply } from "../../runtime/http/message.ts";
import type { Log } from "../../runtime/log.ts";
import { isStreamed, ofDeclaredLength } from "../hosted/index.ts";
import type { Deadline } from "./deadline.ts";

const CHUNKS_PER_TURN = 64;

export function toAzureResponse(
  { status, headers, body }: HttpReply,
  deadline: Deadline,
  log: Log,
): HttpResponse {
  if (!isStreamed(body)) deadline.finish();
  const response = new library.HttpResponse({
    status,
    headers: Object.entries(headers).flatMap(([name, values]) =>
      [values].flat().map((value): [string, string] => [name, value]),
    ),
    body: isStreamed(body)
      ? toStream(ofDeclaredLength(body, headers)[Symbol.asyncIterator](), deadline, log)
      : body === undefined
        ? undefined
        : chunkBytes(body),
  });
  // The library sets each entry in turn, so only the last cookie would stay. Its own list of
  // cookies is no way out: it encodes values again, and drops attributes that it does not know.
  if (Array.isArray(headers["set-cookie"]))
    Object.defineProperty(response.headers, "entries", { value: () => Object.entries(headers).values() });
  return response;
}

/** The library reads to the end whatever the caller does, so the deadline must end an endless stream. */
function toStream(chunks: AsyncIterator<string | Uint8Array>, deadline: Deadline, log: Log): ReadableStream {
  const { signal } = deadline;
  let isCancelled = false;
  let count = 0;
  return new ReadableStream<Uint8Array>(
    {
      start(controller): void {
        const end = (): void => {
          if (!isCancelled) controller.close();
          // Not awaited: a generator ends only at its next yield, which may never come.
          chunks.return?.().catch((): void => {});
        };
        if (signal.aborted) end();
        else signal.addEventListener("abort", end);
      },
      async pull(controller): Promise<void> {
        // With a source that never waits, nothing else would get a turn.
        if (++count % CHUNKS_PER_TURN === 0) await new Promise(setImmediate);
        const chunk = await chunks.next().catch((error: unknown): never => {
          deadline.finish();
          if (!signal.aborted) log.error("The answer could not be sent", { error });
          throw error;
        });
        if (signal.aborted) return;
        if (!chunk.done) return controller.enqueue(chunkBytes(chunk.value));
        deadline.finish();
        controller.close();
      },
      cancel(): void {
        isCancelled = true;
        deadline.abort(new DOMException("The caller has left.", "AbortError"));
      },
    },
    { highWaterMark: 0 },
  );
}
