import { messageOf, quote, Refusal } from "../errors.ts";
import type { ContentCoding, HttpCall } from "./message.ts";

const CODINGS = new Map<string, ContentCoding>([
  ["gzip", "gzip"],
  ["x-gzip", "gzip"],
  ["deflate", "deflate"],
  ["br", "br"],
]);
const MAX_CODINGS = 3;

export function tooLarge(maxBytes: number): Refusal {
  return new Refusal(413, `The body exceeds the limit of ${maxBytes} bytes (FUNQY_LIMITS_BODY).`);
}

/** Undoes a Content-Encoding, last coding first. */
export async function unpackBody(
  call: HttpCall,
  contentEncoding: string,
  maxBytes: number,
): Promise<Uint8Array> {
  const names = contentEncoding.split(",").map((name) => name.trim().toLowerCase());
  const applied = names.filter((name) => name !== "" && name !== "identity");
  let body = call.request.body;
  if (body.length === 0) return body;
  for (const name of applied.reverse()) {
    const coding = CODINGS.get(name);
    if (!coding || applied.length > MAX_CODINGS) {
      throw new Refusal(
        415,
        `Content-Encoding ${quote(contentEncoding)} is not supported. Use gzip, deflate or br.`,
      );
    }
    const unpacked = await call.unpack(coding, body, maxBytes).catch((error: unknown): never => {
      throw new Refusal(
        400,
        `The body is not valid ${coding}, which Content-Encoding says: ${messageOf(error)}.`,
      );
    });
    if (!unpacked) throw tooLarge(maxBytes);
    body = unpacked;
  }
  return body;
}
