import { latin1Bytes, percentDecode, utf8Text } from "../data/bytes.ts";

/** Reads a `ce-` header whose characters are its bytes. Undefined if they are not UTF-8. */
export function decodeHeaderValue(header: string): string | undefined {
  if (!/["%\x80-\xff]/.test(header)) return header;
  const isQuoted = /^"(?:[^"\\]|\\.)*"$/.test(header);
  const text = isQuoted ? header.slice(1, -1).replace(/\\(.)/g, "$1") : header;
  return utf8Text(percentDecode(latin1Bytes(text)));
}

export function encodeHeaderValue(value: string): string {
  return value.replace(/[^!#$&-~]+/g, encodeURIComponent);
}
