import { quote, Refusal } from "../errors.ts";
import { utf8Text } from "./bytes.ts";

const BYTE_ORDER_MARKS: [charset: string, mark: number[]][] = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-32le", [0xff, 0xfe, 0, 0]],
  ["utf-32be", [0, 0, 0xfe, 0xff]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

/** A byte-order mark wins over the declared charset: tools declare UTF-8 for any file they post. */
export function decodeText(bytes: Uint8Array, declared: string | undefined): string {
  const first = bytes[0] ?? 1;
  const marked =
    first === 0 || first >= 0xef
      ? BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte))
      : undefined;
  const charset = marked?.[0] ?? declared ?? "utf-8";
  const text = decodeAs(charset, marked ? bytes.subarray(marked[1].length) : bytes);
  if (text !== undefined) return text;
  const advice = marked ? "" : " Save it as UTF-8, or name its charset in the content type.";
  throw new Refusal(400, `The input is not valid ${charset.toUpperCase()}.${advice}`);
}

export function jsonText(bytes: Uint8Array, declared: string | undefined): string {
  return decodeText(bytes, jsonCharset(bytes, declared));
}

/** JSON starts with an ASCII character, so its zero bytes give UTF-16 away even with no mark. */
export function jsonCharset(bytes: Uint8Array, declared: string | undefined): string | undefined {
  if (bytes.length % 2 === 1 || (bytes[0] === 0) === (bytes[1] === 0)) return declared;
  if (declared?.startsWith("utf-32")) return declared;
  return bytes[0] === 0 ? "utf-16be" : "utf-16le";
}

/** Undefined if the bytes are not text in that charset. */
export function decodeAs(charset: string, bytes: Uint8Array): string | undefined {
  if (charset === "utf-8") return utf8Text(bytes);
  if (/^utf-32(le|be)?$/.test(charset)) return utf32Text(bytes, charset === "utf-32le");
  const decoder = decoderFor(charset);
  try {
    // Streaming avoids a short cut in some Node releases that reads windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

function decoderFor(charset: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(charset, { fatal: true });
  } catch {
    throw new Refusal(415, `The charset ${quote(charset)} is not supported. Send UTF-8.`);
  }
}

function utf32Text(bytes: Uint8Array, littleEndian: boolean): string | undefined {
  if (bytes.length % 4 !== 0) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const characters: string[] = [];
  for (let offset = 0; offset < bytes.length; offset += 4) {
    const code = view.getUint32(offset, littleEndian);
    if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) return undefined;
    characters.push(String.fromCodePoint(code));
  }
  return characters.join("");
}
