import { Refusal } from "../errors.ts";
import type { Limits } from "../settings.ts";
import { utf8Text } from "./bytes.ts";
import { type Fields, fieldsValue, parseFields } from "./fields.ts";
import { parseJson, tryJson } from "./json.ts";
import { mediaType } from "./media-type.ts";
import { decodeText, jsonCharset, jsonText } from "./text.ts";

/** A decoded input, with what its schema needs to try another reading of it. */
export interface Input {
  value: unknown;
  /** Set when it came from a query or a form, where every value is text. */
  fields?: Fields | undefined;
  /** Set when it had no content type, so that `value` is a guess. */
  guessedFrom?: Uint8Array | undefined;
}

export function decodeData(bytes: Uint8Array, contentType: string | undefined, limits: Limits): Input {
  if (bytes.length === 0) return { value: undefined };
  if (!contentType) return { value: guess(bytes, limits), guessedFrom: bytes };
  const { kind, charset } = mediaType(contentType);
  switch (kind) {
    case "json":
      return { value: decodeJson(bytes, charset, limits.depth) };
    case "text":
      return { value: decodeText(bytes, charset) };
    case "form":
      return decodeForm(jsonText(bytes, charset), charset, limits);
    case "bytes":
      return { value: bytes };
  }
}

export function decodeQuery(query: string, limits: Limits): Input {
  const fields = parseFields(query, limits);
  return { value: fields.size > 0 ? fieldsValue(fields) : undefined, fields };
}

export function decodeJson(
  bytes: Uint8Array,
  charset: string | undefined,
  depth: number,
  envelope?: number,
): unknown {
  const text = jsonText(bytes, charset);
  return text === "" ? undefined : parseJson(text, depth, envelope);
}

/** The JSON that a string or bytes hold; undefined if they hold none. */
export function jsonInside(value: string | Uint8Array, limits: Limits): unknown {
  if (typeof value === "string") return tryJson(value.replace(/^\ufeff/, ""), limits.depth);
  const charset = jsonCharset(value, undefined);
  let text: string;
  try {
    text = decodeText(value, charset);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
  const json = tryJson(text, limits.depth);
  // The bytes 00 31 are far likelier a 16-bit integer than "1" in UTF-16 with no mark.
  return charset && typeof json === "number" ? undefined : json;
}

export function textInside(bytes: Uint8Array): string | undefined {
  return utf8Text(bytes)?.replace(/^\ufeff/, "");
}

function guess(bytes: Uint8Array, limits: Limits): unknown {
  const json = jsonInside(bytes, limits);
  return json !== undefined ? json : (textInside(bytes) ?? bytes);
}

/** `curl -d` calls whatever it sends a form. */
function decodeForm(text: string, charset: string | undefined, limits: Limits): Input {
  if (/^\s*[[{]/.test(text)) {
    // With no "=" it is no form either, and the sender is better served by the JSON error.
    const json = text.includes("=") ? tryJson(text, limits.depth) : parseJson(text, limits.depth);
    if (json !== undefined) return { value: json };
  }
  const fields = parseFields(text.replace(/\r?\n$/, ""), limits, charset);
  return { value: fieldsValue(fields), fields };
}
