import type { ContentCoding } from "../../runtime/http/message.ts";

/** Off the main thread, and stopping at the limit, so that a small body cannot fill the memory. */
export function unpack(
  coding: ContentCoding,
  body: Uint8Array,
  maxBytes: number,
): Promise<Uint8Array | undefined> {
  const zlib = process.getBuiltinModule("node:zlib");
  // "deflate" means zlib's format, but some clients leave its header out.
  const inflate = hasZlibHeader(body) ? zlib.inflate : zlib.inflateRaw;
  const decompress: typeof zlib.gunzip = { gzip: zlib.gunzip, deflate: inflate, br: zlib.brotliDecompress }[
    coding
  ];
  return new Promise((resolve, reject) => {
    decompress(body, { maxOutputLength: Math.min(maxBytes, 2 ** 32 - 1) }, (error, unpacked) => {
      if (!error) resolve(new Uint8Array(unpacked));
      else if ((error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") resolve(undefined);
      else reject(error);
    });
  });
}

export function hasZlibHeader([method = 0, flags = 0]: Uint8Array): boolean {
  return (method & 0x0f) === 8 && (method * 256 + flags) % 31 === 0;
}
