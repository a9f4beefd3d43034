import type { App } from "../../runtime/app.ts";
import type { HttpCall, HttpHandler, HttpReply } from "../../runtime/http/message.ts";
import { isStreamed } from "./reply.ts";

/** For a platform that may freeze the process once it has the whole answer. */
export function flushing(app: App, handle: HttpHandler): HttpHandler {
  if (app.hooks.flush.length === 0) return handle;
  return async (call: HttpCall): Promise<HttpReply> => {
    const reply = await handle(call);
    if (isStreamed(reply.body)) return { ...reply, body: flushingAtEnd(app, reply.body) };
    await app.flush();
    return reply;
  };
}

/** Not a generator, which could not be ended while it waits for a chunk. */
function flushingAtEnd<T>(app: App, body: AsyncIterable<T>): AsyncIterable<T> {
  const chunks = body[Symbol.asyncIterator]();
  let flushed: Promise<void> | undefined;
  const flush = (): Promise<void> => (flushed ??= app.flush());
  const iterator: AsyncIterator<T> = {
    async next(): Promise<IteratorResult<T>> {
      let chunk: IteratorResult<T> | undefined;
      try {
        chunk = await chunks.next();
        return chunk;
      } finally {
        if (!chunk || chunk.done) await flush();
      }
    },
    async return(): Promise<IteratorResult<T>> {
      await chunks.return?.().finally(flush);
      return { done: true, value: undefined };
    },
  };
  return { [Symbol.asyncIterator]: (): AsyncIterator<T> => iterator };
}
