import type { HttpReply } from "../../../runtime/http/message.ts";
import type { Log } from "../../../runtime/log.ts";
import { isStreamed } from "../../hosted/index.ts";
import { type Invocation, invocationError, OUT_OF_TIME } from "../invocation.ts";

/** What we use of the stream that Lambda's runtime gives a streaming handler. It is no real Writable. */
export interface ResponseStream {
  write(chunk: string | Uint8Array): boolean;
  end(): unknown;
  once(event: "drain" | "close", listener: () => void): unknown;
  setContentType?(type: string): void;
}

/** Sends a body as fast as Lambda takes it. A throw tells Lambda that the body is not whole. */
export async function streamBody(
  body: HttpReply["body"],
  stream: ResponseStream,
  invocation: Invocation,
  log: Log,
): Promise<void> {
  let isOver = false;
  let hasReaderLeft = false;
  let resume: (() => void) | undefined;
  const source = isStreamed(body) ? body[Symbol.asyncIterator]() : undefined;
  stream.once("close", (): void => {
    if (isOver) return;
    hasReaderLeft = true;
    invocation.abort();
    // A source that is waiting would not notice by itself.
    source?.return?.().catch((): void => {});
    resume?.();
  });

  async function copy(chunks: AsyncIterable<string | Uint8Array>): Promise<void> {
    for await (const chunk of invocation.untilLate(chunks)) {
      if (stream.write(chunk)) continue;
      await new Promise<void>((resolve) => {
        resume = resolve;
        stream.once("drain", resolve);
      });
    }
  }

  try {
    // The runtime sends the status and headers with the first write, and never if there is none.
    stream.write(isStreamed(body) ? "" : (body ?? ""));
    if (source) {
      await invocation.inTime(copy({ [Symbol.asyncIterator]: (): typeof source => source }), (): never => {
        throw invocationError("Timeout", OUT_OF_TIME);
      });
    }
    stream.end();
  } catch (error) {
    if (!hasReaderLeft) log.error("The answer could not be sent", { error });
    throw error;
  } finally {
    isOver = true;
    resume?.();
  }
}
