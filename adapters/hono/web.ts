import { chunkBytes } from "../../runtime/data/bytes.ts";
import type { HttpCall, HttpReply } from "../../runtime/http/message.ts";

/** Undefined for what the Fetch standard cannot hold, such as TRACE or a malformed host. */
export function toRequest(call: HttpCall): Request | undefined {
  const { method, url, headers, body } = call.request;
  // Such a host would show middleware another path than the one that is served.
  if (/[/\\?#@]/.test(headers.host ?? "") || headers.host === "") return undefined;
  try {
    return new Request(url, {
      method,
      headers: headers as Record<string, string>,
      body: method === "GET" || method === "HEAD" || body.length === 0 ? undefined : body,
      signal: call.signal(),
    });
  } catch {
    return undefined;
  }
}

export function toResponse({ status, headers, body }: HttpReply): Response {
  const pairs = Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, value]),
  );
  const isWhole = body === undefined || typeof body === "string" || body instanceof Uint8Array;
  return new Response(isWhole ? (body && chunkBytes(body)) || undefined : toStream(body), {
    status,
    headers: pairs as [string, string][],
  });
}

function toStream(body: AsyncIterable<string | Uint8Array>): ReadableStream<Uint8Array> {
  const chunks = body[Symbol.asyncIterator]();
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller): Promise<void> {
        const chunk = await chunks.next();
        if (chunk.done) controller.close();
        else controller.enqueue(chunkBytes(chunk.value));
      },
      cancel: (): void => void chunks.return?.().catch((): void => {}),
    },
    // Nothing is read ahead, so the client's pace still reaches the function.
    { highWaterMark: 0 },
  );
}
