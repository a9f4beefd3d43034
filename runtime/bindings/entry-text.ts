/**
 * An entry as text, or undefined if it is binary. `echo` and editors end a file with a line end
 * that is no part of the value; spaces may be part of a password, so they stay.
 */
export function entryText(bytes: Uint8Array): string | undefined {
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
  if (text.includes("\0")) return undefined;
  text = text.replace(/\r\n?/g, "\n");
  const blankLines = text.indexOf("\n", text.trimEnd().length);
  return blankLines < 0 ? text : text.slice(0, blankLines);
}

/** Only a mark tells UTF-16 from binary data. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  return first === 0xfe && second === 0xff ? "utf-16be" : "utf-8";
}
