import { Refusal } from "../../runtime/errors.ts";
import type { ContentCoding } from "../../runtime/http/message.ts";
import { hasZlibHeader } from "../node/unpack.ts";
import { readUpTo } from "./read.ts";

/** A host may unpack all of a chunk before any is read, so small ones keep a bomb near the limit. */
const SLICE_BYTES = 4096;

export function unpack(
  coding: ContentCoding,
  body: Uint8Array,
  maxBytes: number,
): Promise<Uint8Array | undefined> {
  return readUpTo(inSlices(body).pipeThrough(decompressor(coding, body)), maxBytes);
}

function decompressor(coding: ContentCoding, body: Uint8Array): DecompressionStream {
  const format = { gzip: "gzip", deflate: hasZlibHeader(body) ? "deflate" : "deflate-raw", br: "brotli" };
  try {
    return new DecompressionStream(format[coding] as "gzip");
  } catch {
    throw new Refusal(415, `This host cannot unpack Content-Encoding ${coding}. Use gzip.`);
  }
}

function inSlices(body: Uint8Array): ReadableStream<Uint8Array> {
  let offset = 0;
  return new ReadableStream<Uint8Array>({
    pull(controller): void {
      if (offset >= body.length) controller.close();
      else controller.enqueue(body.subarray(offset, offset + SLICE_BYTES));
      offset += SLICE_BYTES;
    },
  });
}
