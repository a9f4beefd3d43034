import { Refusal } from "../../runtime/errors.ts";
import type { ContentCoding } from "../../runtime/http/message.ts";
import { hasZlibHeader } from "../node/unpack.ts";
import { readUpTo } from "./read.ts";
import { isWorkerd } from "./workerd.ts";

const SLICE_BYTES = 8192;

/**
 * workerd unpacks whatever it is given, read or not. A slice of zlib grows a thousandfold at most,
 * so pacing keeps a bomb near the limit. A dozen bytes of brotli can hold 16 MiB, so it is refused.
 */
export function unpack(
  coding: ContentCoding,
  body: Uint8Array,
  maxBytes: number,
): Promise<Uint8Array | undefined> {
  const format = { gzip: "gzip", deflate: hasZlibHeader(body) ? "deflate" : "deflate-raw", br: "brotli" };
  const decompressor = isWorkerd && coding === "br" ? undefined : decompressorFor(format[coding]);
  if (!decompressor) throw new Refusal(415, `This host cannot unpack Content-Encoding ${coding}. Use gzip.`);
  return readUpTo(inSlices(body).pipeThrough(decompressor), maxBytes);
}

function decompressorFor(format: string): DecompressionStream | undefined {
  try {
    return new DecompressionStream(format as "gzip");
  } catch {
    return undefined;
  }
}

function inSlices(body: Uint8Array): ReadableStream<Uint8Array> {
  let offset = 0;
  return new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      if (offset >= body.length) return controller.close();
      // The reader takes all that the last slice gave before a timer fires.
      if (isWorkerd && offset > 0) await new Promise((resolve) => setTimeout(resolve));
      controller.enqueue(body.subarray(offset, offset + SLICE_BYTES));
      offset += SLICE_BYTES;
    },
  });
}
