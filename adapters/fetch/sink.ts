import type { Sink } from "../../runtime/app.ts";
import { utf8Bytes } from "../../runtime/data/bytes.ts";
import { messageOf } from "../../runtime/errors.ts";
import type { EncodedMessage } from "../../runtime/event/binary.ts";
import { type Refused, refusalOf, retryingSink } from "../../runtime/http/sink.ts";
import type { Env } from "../../runtime/settings.ts";

export function fetchSink(env: Env): Sink {
  return retryingSink(env, post);
}

async function post(
  url: URL,
  { headers, body }: EncodedMessage,
  timeoutMs: number,
): Promise<Refused | undefined> {
  const signal = AbortSignal.timeout(timeoutMs);
  const bare = `${url.origin}${url.pathname}`;
  try {
    const response = await fetch(bare + url.search, {
      method: "POST",
      headers: { ...headers, ...loginOf(url) },
      // As bytes, since fetch gives a string a content type of its own.
      body: typeof body === "string" ? utf8Bytes(body) : body,
      redirect: "manual",
      signal,
    });
    response.body?.cancel().catch((): void => {});
    return refusalOf(response.status, response.headers.get("retry-after") ?? "");
  } catch (error) {
    if (signal.aborted) return { reason: `no answer in ${timeoutMs} ms`, canRetry: true };
    // Some hosts quote the URL, whose query can hold a token.
    const reason = messageOf((error as Error).cause ?? error) || messageOf(error);
    return { reason: reason.replaceAll(bare + url.search, bare), canRetry: true };
  }
}

/** fetch refuses a URL that holds a login. */
function loginOf({ username, password }: URL): Record<string, string> {
  if (!username && !password) return {};
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return { authorization: `Basic ${btoa(bytes)}` };
}
