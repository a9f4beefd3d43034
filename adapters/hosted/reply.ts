import { chunkBytes } from "../../runtime/data/bytes.ts";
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
    const bytes = chunkBytes(chunk);
    length += bytes.length;
    if (length > maxBytes) throw new RangeError(`The answer exceeds the platform's ${maxBytes} bytes.`);
    chunks.push(bytes);
  }
  return joinBytes(chunks, length);
}

/** For a platform that does not check Content-Length, where a wrong one would corrupt the connection. */
export function ofDeclaredLength(
  body: AsyncIterable<string | Uint8Array>,
  { "content-length": declared }: HttpReply["headers"],
): AsyncIterable<string | Uint8Array> {
  if (declared === undefined) return body;
  const chunks = body[Symbol.asyncIterator]();
  let left = Number(declared);
  const checked: AsyncIterator<string | Uint8Array> = {
    async next(): Promise<IteratorResult<string | Uint8Array>> {
      const chunk = await chunks.next();
      if (!chunk.done) left -= chunkBytes(chunk.value).length;
      if (chunk.done ? left === 0 : left >= 0) return chunk;
      chunks.return?.().catch((): void => {});
      throw new RangeError(`The body does not match its Content-Length of ${declared}.`);
    },
    return: chunks.return?.bind(chunks),
  };
  return { [Symbol.asyncIterator]: (): AsyncIterator<string | Uint8Array> => checked };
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
