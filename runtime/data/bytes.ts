const encoder = new TextEncoder();
const strictUtf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export function utf8Bytes(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Undefined if the bytes are not UTF-8. */
export function utf8Text(bytes: Uint8Array): string | undefined {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return undefined;
  }
}

export function latin1Bytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** The bytes of a Buffer, any other typed array or an ArrayBuffer; undefined for other values. */
export function asBytes(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer ? new Uint8Array(value) : undefined;
}

export function toBase64(bytes: Uint8Array): string {
  let binary = "";
  for (let start = 0; start < bytes.length; start += 8192) {
    binary += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(start, start + 8192));
  }
  return btoa(binary);
}

/** Undefined if the text is not base64. Buffer would skip the bad characters in silence. */
export function fromBase64(text: string): Uint8Array | undefined {
  try {
    return latin1Bytes(atob(text));
  } catch {
    return undefined;
  }
}

/** Undoes `%XX` escapes once, in place. A `%` that starts no escape stays. */
export function percentDecode(bytes: Uint8Array): Uint8Array {
  let length = 0;
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index] as number;
    const escaped = byte === 0x25 ? hexDigit(bytes[index + 1]) * 16 + hexDigit(bytes[index + 2]) : -1;
    bytes[length++] = escaped < 0 ? byte : escaped;
    if (escaped >= 0) index += 2;
  }
  return bytes.subarray(0, length);
}

/** Negative enough, for any other byte, to make the whole escape negative. */
function hexDigit(byte: number = 0): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const letter = byte | 0x20;
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : -256;
}

/** A body or a chunk of one. A Response would give a string a content type of its own. */
export function chunkBytes(chunk: string | Uint8Array): Uint8Array {
  return typeof chunk === "string" ? utf8Bytes(chunk) : chunk;
}
