import { isUtf8 } from "node:buffer";
import { bytesOf } from "./parcel.ts";
import type { Payload, Wire } from "./types.ts";

const SECRET_HEADER = /^(authorization|proxy-authorization|cookie|set-cookie|x-api-key)$/;

export function payloadOf(message: Wire & { size?: number }, most: number): Payload {
  const bytes = bytesOf(message.body);
  const size = message.size ?? bytes.length;
  const start = bytes.subarray(0, most);
  const isCut = size > start.length;
  // A cut may fall inside a character.
  const text = (isCut ? [0, 1, 2, 3] : [0])
    .map((back) => start.subarray(0, start.length - back))
    .find((part) => isUtf8(part));
  const headers = Object.entries(message.headers).map(([name, value]) => [
    name,
    SECRET_HEADER.test(name) ? "(hidden)" : value,
  ]);
  return {
    headers: Object.fromEntries(headers),
    body: text ? text.toString() : start.toString("base64"),
    encoding: text ? "text" : "base64",
    size,
    isCut,
  };
}
