import { JsonTraceSerializer, ProtobufTraceSerializer } from "@opentelemetry/otlp-transformer";
import type { ReadableSpan } from "@opentelemetry/sdk-trace";
import { messageOf } from "../errors.ts";
import { type Refused, refusalOf } from "../http/sink.ts";
import type { Collector } from "./settings.ts";

const RETRIED_STATUSES = [429, 502, 503, 504];

/** One try. Undefined when the collector took the spans. By `fetch`, which every platform has. */
export async function postSpans(collector: Collector, spans: ReadableSpan[]): Promise<Refused | undefined> {
  const { url, headers, protocol, isGzipped, timeoutMs } = collector;
  const isJson = protocol === "http/json";
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    const bytes = (isJson ? JsonTraceSerializer : ProtobufTraceSerializer).serializeRequest(
      spans,
    ) as Uint8Array;
    const response = await fetch(url, {
      method: "POST",
      headers: {
        ...headers,
        "content-type": isJson ? "application/json" : "application/x-protobuf",
        ...(isGzipped && { "content-encoding": "gzip" }),
      },
      body: isGzipped ? await gzip(bytes) : bytes,
      // A redirect would take the headers' keys to another host.
      redirect: "manual",
      signal,
    });
    response.body?.cancel().catch((): void => {});
    const refused = refusalOf(response.status, response.headers.get("retry-after") ?? "");
    return refused && { ...refused, canRetry: RETRIED_STATUSES.includes(response.status) };
  } catch (error) {
    const cause = messageOf((error as Error).cause ?? error) || messageOf(error);
    // Some hosts quote the URL, whose query can hold a key.
    const reason = signal.aborted ? `no answer in ${timeoutMs} ms` : cause.replaceAll(url.href, url.origin);
    return { reason, canRetry: true };
  }
}

function gzip(bytes: Uint8Array): Promise<ArrayBuffer> {
  return new Response(new Blob([bytes]).stream().pipeThrough(new CompressionStream("gzip"))).arrayBuffer();
}
