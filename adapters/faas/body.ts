import qs from "qs";
import { decodeJson } from "../../runtime/data/decode.ts";
import { tryJson } from "../../runtime/data/json.ts";
import { mediaType } from "../../runtime/data/media-type.ts";
import { decodeText } from "../../runtime/data/text.ts";
import type { Limits } from "../../runtime/settings.ts";
import { asBuffer } from "./context.ts";

/** `context.body`. Upstream parses fewer types than funqy does, and guesses none. */
export function readBody(bytes: Uint8Array, contentType: string | undefined, limits: Limits): unknown {
  if (!contentType) return bytes.length === 0 ? undefined : asBuffer(bytes);
  const { essence, charset } = mediaType(contentType);
  switch (essence) {
    case "application/json":
      return decodeJson(bytes, charset, limits.depth);
    case "text/plain":
    case "application/cloudevents+json":
      return decodeText(bytes, charset);
    case "application/x-www-form-urlencoded":
      return qs.parse(decodeText(bytes, charset), { parameterLimit: limits.fields });
    default:
      return asBuffer(bytes);
  }
}

/** Some senders encode JSON twice, and upstream functions never saw that. */
export function unwrapJson(body: unknown, contentType: string | undefined, limits: Limits): unknown {
  if (contentType !== "application/json" || typeof body !== "string") return body;
  const inner = tryJson(body, limits.depth);
  return inner === undefined ? body : inner;
}
