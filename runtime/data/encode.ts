import { messageOf } from "../errors.ts";
import { asBytes } from "./bytes.ts";
import { asUtf8, mediaType } from "./media-type.ts";

interface EncodedData {
  contentType: string | undefined;
  body: string | Uint8Array | undefined;
  /** True when `body` is JSON text. */
  isJson: boolean;
}

export function encodeData(data: unknown, contentType: string | undefined): EncodedData {
  if (data === undefined) return { contentType, body: undefined, isJson: false };
  const bytes = asBytes(data);
  if (bytes) return { contentType: contentType ?? "application/octet-stream", body: bytes, isJson: false };
  const type = contentType === undefined ? undefined : mediaType(contentType);
  // An event that came from `curl -d` says "form" and holds parsed JSON.
  if (!type || (type.kind === "form" && typeof data !== "string")) {
    return { contentType: "application/json", body: toJson(data), isJson: true };
  }
  const isJson = type.kind === "json";
  if (!isJson && data === null) return { contentType, body: undefined, isJson };
  if (!isJson && typeof data !== "string") {
    throw new TypeError(`Data of type ${type.essence} must be a string or bytes.`);
  }
  const body = isJson ? toJson(data) : (data as string);
  return {
    contentType: isStillTrue(type.charset, body) ? contentType : asUtf8(contentType as string),
    body,
    isJson,
  };
}

function isStillTrue(charset: string | undefined, text: string): boolean {
  if (charset === undefined || charset === "utf-8") return true;
  return /^(us-ascii|iso-8859-|windows-)/.test(charset) && !/[\x80-\uffff]/.test(text);
}

export function toJson(value: unknown): string {
  let json: string | undefined;
  try {
    json = JSON.stringify(value);
  } catch (error) {
    throw new TypeError(`The output cannot be written as JSON: ${messageOf(error)}`);
  }
  // These come out as nothing, `null` or `{}`, which would lose the result in silence.
  const isLost =
    (json === "null" && typeof value === "number") ||
    (json === "{}" && (value instanceof Map || value instanceof Set));
  if (json === undefined || isLost) {
    const what = typeof value === "number" ? String(value) : `a ${Object(value).constructor.name}`;
    throw new TypeError(`The output cannot be written as JSON: it is ${what}.`);
  }
  return json;
}
