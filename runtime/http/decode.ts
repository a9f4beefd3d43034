import { decodeData, decodeJson, decodeQuery, type Input } from "../data/decode.ts";
import { hasMoreItemsThan, parseJson } from "../data/json.ts";
import { isEventFormat, mediaType } from "../data/media-type.ts";
import { jsonText } from "../data/text.ts";
import { quote, Refusal } from "../errors.ts";
import { badEvent } from "../event/attributes.ts";
import { decodeBinary, type EventInput } from "../event/binary.ts";
import { decodeStructured } from "../event/structured.ts";
import type { Limits } from "../settings.ts";
import type { HeaderMap } from "./message.ts";

type Message =
  | { mode: "plain"; input: Input }
  | { mode: "binary" | "structured"; input: EventInput }
  /** Members are decoded as they run, so that a bad one does not hold back the others. */
  | { mode: "batch"; members: unknown[] };

/** `query` is given for a GET, whose input it is. */
export function decodeMessage(headers: HeaderMap, body: Uint8Array, limits: Limits, query?: string): Message {
  const contentType = headers["content-type"];
  if (isEventFormat(contentType)) return decodeEnvelope(contentType, body, limits);
  const input = decodeBinary(headers, body, limits);
  if (input) return { mode: "binary", input };
  return {
    mode: "plain",
    input: query === undefined ? decodeData(body, contentType, limits) : decodeQuery(query, limits),
  };
}

function decodeEnvelope(contentType: string, body: Uint8Array, limits: Limits): Message {
  const { essence, charset } = mediaType(contentType);
  if (essence === "application/cloudevents+json") {
    return {
      mode: "structured",
      input: decodeStructured(decodeJson(body, charset, limits.depth, 1), limits),
    };
  }
  if (essence !== "application/cloudevents-batch+json") {
    throw new Refusal(
      415,
      `The event format ${quote(essence)} is not supported. Send application/cloudevents+json.`,
    );
  }
  const text = jsonText(body, charset);
  // Before parsing, because a body of millions of `{}` costs twenty times its size to parse.
  if (hasMoreItemsThan(text, limits.batch)) {
    throw new Refusal(400, `The batch exceeds the limit of ${limits.batch} events (FUNQY_LIMITS_BATCH).`);
  }
  const members = parseJson(text, limits.depth, 2);
  if (!Array.isArray(members)) throw badEvent("a batch must be a JSON array");
  const hasVersion = (version: string): boolean => members.some((member) => member?.specversion === version);
  if (hasVersion("1.0") && hasVersion("0.3"))
    throw badEvent("the events of a batch must share one specversion");
  return { mode: "batch", members };
}
