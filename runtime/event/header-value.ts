import { latin1Bytes, percentDecode, utf8Text } from "../data/bytes.ts";

/** Reads a `ce-` header whose characters are its bytes. Undefined if they are not UTF-8. */
export function decodeHeaderValue(header: string): string | undefined {
  if (!/["%\x80-\xff]/.test(header)) return header;
  const isQuoted = /^"(?:[^"\\]|\\.)*"$/.test(header);
  const text = isQuoted ? header.slice(1, -1).replace(/\\(.)/g, "$1") : header;
  return utf8Text(percentDecode(latin1Bytes(text)));
}

export function encodeHeaderValue(value: string): string {
  return isVerbatim(value) ? value : value.replace(/[^!#$&-~]+/g, encodeURIComponent);
}

/** True if a header holds this text just as it is. For short texts a loop beats a regular expression. */
export function isVerbatim(text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code <= 0x22 ? code !== 0x21 : code === 0x25 || code > 0x7e) return false;
  }
  return true;
}
