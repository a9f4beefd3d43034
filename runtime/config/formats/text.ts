import { StartError } from "../../errors.ts";

/** A message gives the line and never its text, which may be a secret. */
export function lineError(name: string, line: number, problem: string): StartError {
  return new StartError(`${name}:${line}: ${problem}.`);
}

const MAX_KEY_LENGTH = 1024;

/** A key is copied for each of its profiles and for each key below it, so its length multiplies. */
export function checkKey(key: string, name: string): void {
  if (key.length > MAX_KEY_LENGTH)
    throw new StartError(`${name} has a key of more than ${MAX_KEY_LENGTH} characters.`);
}

/** UTF-8 or UTF-16, with line feeds. Java's own encoding for properties, Latin-1, is for those alone. */
export function decode(bytes: Uint8Array, name: string, mayBeLatin1: boolean = false): string {
  const text = unicode(bytes) ?? (mayBeLatin1 ? latin1(bytes) : undefined);
  if (text === undefined || text.includes("\0"))
    throw new StartError(`${name} is neither UTF-8 nor UTF-16 text. Save it as UTF-8.`);
  return text
    .replace(/^\uFEFF+/, "")
    .replace(/\r+\n?/g, (ends) => (ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length)));
}

export function unicode(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return (first === 0xff && second === 0xfe) || second === 0 ? "utf-16le" : "utf-8";
}

/** Bytes from 0x80 to 0x9f are no text in Latin-1, so they show some other code page. */
function latin1(bytes: Uint8Array): string | undefined {
  if (encodingOf(bytes) !== "utf-8" || bytes.some((byte) => byte >= 0x80 && byte <= 0x9f)) return undefined;
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  // So does a long run of high bytes, as in a Cyrillic word. The other two show UTF-8 with a stray byte.
  return /[\xa1-\xff]{4}|[\xc2\xc3][\xa0-\xbf]|^\xef\xbb\xbf/.test(text) ? undefined : text;
}
