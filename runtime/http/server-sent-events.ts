import type { Call } from "../call/call.ts";
import { asBytes, toBase64 } from "../data/bytes.ts";
import { toJson } from "../data/encode.ts";
import { isEvent } from "../event/cloud-event.ts";
import { encodeStructured } from "../event/structured.ts";
import type { HttpReply } from "./message.ts";

type Chunk = IteratorResult<string, undefined>;

const END: Chunk = { done: true, value: undefined };

/** Waits for the first item, so that a function that fails before it still gets its proper status. */
export async function serverSentEvents(items: AsyncIterable<unknown>, call: Call): Promise<HttpReply> {
  const chunks = frames(items, call);
  let first: Chunk | undefined = await chunks.next();
  const body: AsyncIterableIterator<string> = {
    async next(): Promise<Chunk> {
      const held = first;
      first = undefined;
      try {
        return held ?? (await chunks.next());
      } catch (error) {
        if (call.context.signal.aborted) return END;
        const { problem } = await call.failure(error);
        return { done: false, value: `event: error\ndata: ${JSON.stringify(problem)}\n\n` };
      }
    },
    return: (): Promise<Chunk> => chunks.return(undefined),
    [Symbol.asyncIterator]: (): AsyncIterableIterator<string> => body,
  };
  return { status: 200, headers: { "content-type": "text/event-stream", "cache-control": "no-cache" }, body };
}

/** JSON holds no raw line break and attributes hold no control character, so no item can forge a frame. */
async function* frames(items: AsyncIterable<unknown>, call: Call): AsyncGenerator<string, undefined> {
  for await (const item of items) {
    if (item === undefined) continue;
    if (isEvent(item)) {
      const event = call.replyEvent(item);
      yield `id: ${event.id}\nevent: ${event.type}\ndata: ${encodeStructured(event)}\n\n`;
    } else {
      const bytes = asBytes(item);
      yield `data: ${toJson(bytes ? toBase64(bytes) : item)}\n\n`;
    }
  }
}
