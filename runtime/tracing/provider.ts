import "./buffer-stand-in.ts";
import { defaultResource, resourceFromAttributes } from "@opentelemetry/resources";
import { ParentBasedSampler, TraceIdRatioBasedSampler, TracerProvider } from "@opentelemetry/sdk-trace";
import type { Log } from "../log.ts";
import { removeBufferStandIn } from "./buffer-stand-in.ts";
import { postSpans } from "./otlp.ts";
import type { TracingSettings } from "./settings.ts";
import { SpanQueue } from "./span-queue.ts";

removeBufferStandIn();

interface Tracing {
  provider: TracerProvider;
  queue: SpanQueue | undefined;
}

export function tracingFor(
  { collector, batching, resource, sampling, limits }: TracingSettings,
  log: Log,
): Tracing {
  const queue = collector && new SpanQueue((spans) => postSpans(collector, spans), batching, log);
  const root = new TraceIdRatioBasedSampler(sampling.ratio);
  const provider = new TracerProvider({
    resource: defaultResource().merge(resourceFromAttributes(resource)),
    sampler: sampling.followsParent ? new ParentBasedSampler({ root }) : root,
    idGenerator: { generateTraceId: (): string => randomHex(16), generateSpanId: (): string => randomHex(8) },
    spanLimits: limits,
    spanProcessors: queue ? [queue] : [],
  });
  return { provider, queue };
}

function randomHex(length: number): string {
  const bytes = crypto.getRandomValues(new Uint8Array(length));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
