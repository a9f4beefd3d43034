import { utf8Bytes } from "../../runtime/data/bytes.ts";
import type { HttpReply } from "../../runtime/http/message.ts";

export function isStreamed(body: HttpReply["body"]): body is AsyncIterable<string | Uint8Array> {
  return typeof body === "object" && !(body instanceof Uint8Array);
}

/**
 * A whole body, for a platform that cannot stream. A stream may be endless, so it is ended and a
 * RangeError thrown once it passes `maxBytes`.
 */
export async function collectBody(
  body: HttpReply["body"],
  maxBytes: number = Number.POSITIVE_INFINITY,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of isStreamed(body) ? body : [body ?? ""]) {
    const bytes = typeof chunk === "string" ? utf8Bytes(chunk) : chunk;
    length += bytes.length;
    if (length > maxBytes) throw new RangeError(`The answer exceeds the platform's ${maxBytes} bytes.`);
    chunks.push(bytes);
  }
  return joinBytes(chunks, length);
}

export function joinBytes(chunks: Uint8Array[], length: number): Uint8Array {
  const whole = new Uint8Array(length);
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}
