import { Refusal } from "../../runtime/errors.ts";
import type { ContentCoding } from "../../runtime/http/message.ts";
import { hasZlibHeader } from "../node/unpack.ts";
import { readUpTo } from "./read.ts";
import { isWorkerd } from "./workerd.ts";

// workerd unpacks all of a chunk before any is read, so only small ones keep a bomb near the limit.
// zlib grows a thousandfold at most, but a dozen bytes of brotli can hold 16 MiB.
const SLICE_BYTES = 4096;
const BROTLI_SLICE_BYTES = isWorkerd ? 16 : SLICE_BYTES;

export function unpack(
  coding: ContentCoding,
  body: Uint8Array,
  maxBytes: number,
): Promise<Uint8Array | undefined> {
  const slices = inSlices(body, coding === "br" ? BROTLI_SLICE_BYTES : SLICE_BYTES);
  return readUpTo(slices.pipeThrough(decompressor(coding, body)), maxBytes);
}

function decompressor(coding: ContentCoding, body: Uint8Array): DecompressionStream {
  const format = { gzip: "gzip", deflate: hasZlibHeader(body) ? "deflate" : "deflate-raw", br: "brotli" };
  try {
    return new DecompressionStream(format[coding] as "gzip");
  } catch {
    throw new Refusal(415, `This host cannot unpack Content-Encoding ${coding}. Use gzip.`);
  }
}

function inSlices(body: Uint8Array, size: number): ReadableStream<Uint8Array> {
  let offset = 0;
  return new ReadableStream<Uint8Array>({
    pull(controller): void {
      if (offset >= body.length) controller.close();
      else controller.enqueue(body.subarray(offset, offset + size));
      offset += size;
    },
  });
}
