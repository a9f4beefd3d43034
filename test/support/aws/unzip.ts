import { crc32, inflateRawSync } from "node:zlib";
import { check } from "./account.ts";

/** Reads a zip by its central directory, with none of the code that wrote it. */
export function unzip(zip: Buffer) {
  const end = zip.lastIndexOf("PK\x05\x06", undefined, "latin1");
  check(end >= 0, "Could not unzip uploaded file.");
  let at = zip.readUInt32LE(end + 16);
  return Array.from({ length: zip.readUInt16LE(end + 10) }, () => {
    const entry = zip.subarray(at);
    const local = zip.subarray(entry.readUInt32LE(42));
    const packed = local
      .subarray(30 + local.readUInt16LE(26) + local.readUInt16LE(28))
      .subarray(0, entry.readUInt32LE(20));
    const contents = entry.readUInt16LE(10) === 8 ? inflateRawSync(packed) : packed;
    const mode = (entry.readUInt32LE(38) >>> 16) & 0o777;
    check(crc32(contents) === entry.readUInt32LE(16), "Could not unzip uploaded file.");
    check(mode & 0o004, "Lambda runs as another user, who cannot read this file.");
    at += 46 + entry.readUInt16LE(28) + entry.readUInt16LE(30) + entry.readUInt16LE(32);
    return { path: entry.toString("utf8", 46, 46 + entry.readUInt16LE(28)), contents, mode };
  });
}
