import {
  type Context,
  defaultTextMapGetter,
  defaultTextMapSetter,
  type Link,
  ROOT_CONTEXT,
  type TextMapPropagator,
  trace,
} from "@opentelemetry/api";
import { CompositePropagator, W3CBaggagePropagator, W3CTraceContextPropagator } from "@opentelemetry/core";
import type { TraceSource } from "../log-trace.ts";

const TRACE_CONTEXT = new W3CTraceContextPropagator();

export const PROPAGATOR: TextMapPropagator = new CompositePropagator({
  propagators: [TRACE_CONTEXT, new W3CBaggagePropagator()],
});

/**
 * The event names the trace, and the headers name the last hop. So the headers give the parent,
 * unless they are of another trace, as when a platform's front began one. Then they give a link.
 */
export function incomingTrace({ event, request }: TraceSource): { parent: Context; links: Link[] } {
  const ofHeaders = PROPAGATOR.extract(ROOT_CONTEXT, request?.headers ?? {}, defaultTextMapGetter);
  const carrier = { traceparent: textOf(event?.traceparent), tracestate: textOf(event?.tracestate) };
  const hop = trace.getSpanContext(ofHeaders);
  const origin = trace.getSpanContext(TRACE_CONTEXT.extract(ROOT_CONTEXT, carrier, defaultTextMapGetter));
  if (!origin || origin.traceId === hop?.traceId) return { parent: ofHeaders, links: [] };
  return { parent: trace.setSpanContext(ofHeaders, origin), links: hop ? [{ context: hop }] : [] };
}

/** `traceparent` and any `tracestate`, named alike as headers and as an event's attributes. */
export function outgoingTrace(context: Context): Record<string, string> {
  const fields: Record<string, string> = {};
  TRACE_CONTEXT.inject(context, fields, defaultTextMapSetter);
  if (!fields.tracestate) delete fields.tracestate;
  return fields;
}

function textOf(attribute: unknown): string | undefined {
  return typeof attribute === "string" ? attribute : undefined;
}
