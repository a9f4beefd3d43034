import type { ServerResponse } from "node:http";

const CHUNKS_PER_TURN = 64;

/** Streams a body as fast as the client reads it, and ends the body's source however it turns out. */
export async function pump(
  body: AsyncIterable<string | Uint8Array>,
  outgoing: ServerResponse,
  signal: AbortSignal,
  writeHead: () => void,
): Promise<void> {
  const chunks = body[Symbol.asyncIterator]();
  const aborted = new Promise<void>((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener("abort", () => resolve());
  });

  async function copy(): Promise<void> {
    for (let count = 1; !signal.aborted; count++) {
      const chunk = await chunks.next();
      if (chunk.done || signal.aborted) return;
      if (!outgoing.write(chunk.value)) await new Promise((resolve) => outgoing.once("drain", resolve));
      // With a source that never waits and a quick reader, nothing else would get a turn.
      if (count % CHUNKS_PER_TURN === 0) await new Promise(setImmediate);
    }
  }

  try {
    writeHead();
    await Promise.race([copy(), aborted]);
    if (!outgoing.destroyed) outgoing.end();
  } finally {
    // Not awaited: a generator ends only at its next yield, which may never come.
    chunks.return?.().catch((): void => {});
  }
}
