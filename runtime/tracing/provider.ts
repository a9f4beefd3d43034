import { defaultResource, resourceFromAttributes } from "@opentelemetry/resources";
import { ParentBasedSampler, TraceIdRatioBasedSampler, TracerProvider } from "@opentelemetry/sdk-trace";
import type { Log } from "../log.ts";
import { postSpans } from "./otlp.ts";
import type { TracingSettings } from "./settings.ts";
import { SpanQueue } from "./span-queue.ts";

export interface Tracing {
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
    spanLimits: limits,
    spanProcessors: queue ? [queue] : [],
  });
  return { provider, queue };
}
