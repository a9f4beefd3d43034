import { pipeline } from "node:stream";
import { createGzip } from "node:zlib";

const LEVEL = 6;
const BLOCK_SIZE = 256 * 1024;
const OS_OFFSET = 9;
const OS_UNKNOWN = 255;

/** Everything but the input that decides the compressed bytes. */
export const COMPRESSOR = `gzip-${LEVEL} ${BLOCK_SIZE} zlib-${process.versions.zlib} ${process.arch}`;

export async function* gzipped(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const gzip = createGzip({ level: LEVEL, chunkSize: BLOCK_SIZE });
  // A failure destroys `gzip`, and so reaches the loop.
  pipeline(inBlocks(chunks), gzip, (): void => {});
  let isFirst = true;
  for await (const chunk of gzip) {
    // zlib records the system that it was built for.
    if (isFirst) chunk[OS_OFFSET] = OS_UNKNOWN;
    isFirst = false;
    yield chunk;
  }
}

/** zlib's output can depend on how its input is cut up, and each piece costs a trip to its thread. */
async function* inBlocks(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  let block = Buffer.allocUnsafe(BLOCK_SIZE);
  let filled = 0;
  for await (const chunk of chunks) {
    for (let offset = 0; offset < chunk.length; ) {
      const piece = chunk.subarray(offset, offset + BLOCK_SIZE - filled);
      block.set(piece, filled);
      offset += piece.length;
      filled += piece.length;
      if (filled < BLOCK_SIZE) continue;
      yield block;
      block = Buffer.allocUnsafe(BLOCK_SIZE);
      filled = 0;
    }
  }
  if (filled > 0) yield block.subarray(0, filled);
}
