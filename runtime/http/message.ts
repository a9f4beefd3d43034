import type { Caller, HttpRequest } from "../call/context.ts";

/** Names are in lower case, and each character of a value is one byte of it. */
export type HeaderMap = HttpRequest["headers"];

/** An HTTP request as every adapter hands it over. */
export interface HttpCall extends Caller {
  readonly request: HttpRequest;
  /** The path and query, as sent. */
  readonly target: string;
  /** The adapter stopped reading at the body limit, so `request.body` is empty. */
  readonly isOversized: boolean;
  /**
   * Undoes one content coding. Undefined if the result would be longer than `maxBytes`. It rejects
   * for a bad body, and throws a Refusal at once for a coding that the platform lacks.
   */
  unpack(coding: ContentCoding, body: Uint8Array, maxBytes: number): Promise<Uint8Array | undefined>;
}

export type ContentCoding = "gzip" | "deflate" | "br";

export interface HttpReply {
  status: number;
  headers: Record<string, string | string[]>;
  /** An adapter pulls from an iterable only as fast as the client reads, and always ends it. */
  body: string | Uint8Array | AsyncIterable<string | Uint8Array> | undefined;
}

/** Every failure is a reply, unless the reply itself cannot be sent. */
export type HttpHandler = (call: HttpCall) => Promise<HttpReply>;

export function pathOf(target: string): string {
  const queryStart = target.indexOf("?");
  return queryStart < 0 ? target : target.slice(0, queryStart);
}
