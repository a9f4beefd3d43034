import type { App } from "../../runtime/app.ts";
import type { Platform } from "../../runtime/call/context.ts";
import type { HeaderMap, HttpCall } from "../../runtime/http/message.ts";

export interface RequestParts {
  method: string;
  /** Absolute, with the path and query as sent. */
  url: string;
  headers: HeaderMap;
  /** Undefined if the adapter stopped reading at the body limit. */
  body: Uint8Array | undefined;
  platform: Platform;
  /** The path and query to route by, if the platform puts a prefix in the URL's. */
  target?: string;
  /** Asked at most once, and only if the call uses a signal. By default it never fires. */
  signal?: () => AbortSignal;
}

export function callFor(app: App, parts: RequestParts, unpack: HttpCall["unpack"]): HttpCall {
  const { method, url, headers, body, platform } = parts;
  const isOversized = body === undefined || body.length > app.settings.limits.body;
  let signal: AbortSignal | undefined;
  return {
    request: { method, url, headers, body: isOversized ? new Uint8Array() : body },
    target: parts.target ?? targetOf(url),
    platform,
    isOversized,
    unpack,
    signal(): AbortSignal {
      signal ??= parts.signal?.() ?? new AbortController().signal;
      return signal;
    },
  };
}

/** Not through `URL`, which would rewrite what was sent. */
export function targetOf(url: string): string {
  return url.replace(/^https?:\/\/[^/?]*\/?/i, "/");
}
