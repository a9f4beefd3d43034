import { utf8Bytes } from "../../runtime/data/bytes.ts";
import type { HttpReply } from "../../runtime/http/message.ts";
import type { Log } from "../../runtime/log.ts";
import type { Departure } from "./departure.ts";

/**
 * Ties a streamed body to its caller: a host says that one has left either by the request's signal
 * or by cancelling the stream. A body that is not whole fails, so that the host breaks the connection.
 */
export function watchStream(
  body: AsyncIterable<string | Uint8Array>,
  headers: HttpReply["headers"],
  departure: Departure,
  log: Log,
): AsyncIterable<Uint8Array> {
  const chunks = body[Symbol.asyncIterator]();
  // NaN when none is declared, which no length is above or below.
  const declared = Number(headers["content-length"]);
  let length = 0;
  // Not awaited: a generator ends only at its next yield, which may never come.
  const end = (): void => void chunks.return?.().catch((): void => {});
  if (departure.signal.aborted) end();
  else departure.signal.addEventListener("abort", end);

  const watched: AsyncIterator<Uint8Array> = {
    async next(): Promise<IteratorResult<Uint8Array>> {
      try {
        const { done, value } = await chunks.next();
        const bytes = typeof value === "string" ? utf8Bytes(value) : value;
        length += done ? 0 : bytes.length;
        if (length > declared || (done && length < declared && !departure.signal.aborted))
          throw new RangeError(`The body does not have the ${declared} bytes that Content-Length says.`);
        if (done) departure.answered();
        return { done, value: bytes } as IteratorResult<Uint8Array>;
      } catch (error) {
        log.error("The answer could not be sent", { error });
        departure.leave();
        throw new Error("The answer is incomplete.");
      }
    },
    async return(): Promise<IteratorResult<Uint8Array>> {
      departure.leave();
      return { done: true, value: undefined };
    },
  };
  return { [Symbol.asyncIterator]: (): AsyncIterator<Uint8Array> => watched };
}
