import {
  type Attributes,
  context,
  type Span,
  SpanKind,
  SpanStatusCode,
  type TracerProvider,
  trace,
} from "@opentelemetry/api";
import type { Call } from "../call/call.ts";
import { type Fault, observe } from "../call/observe.ts";
import { stackOf } from "../stack.ts";
import { withProvider } from "./global-api.ts";
import { incomingTrace, outgoingTrace } from "./propagation.ts";

/** Runs a call inside its span, which its logs, replies and emits then name. */
export function traceCall(
  provider: TracerProvider,
  call: Call,
  next: () => Promise<unknown>,
): Promise<unknown> {
  const { parent, links } = incomingTrace(call.context);
  const kind = call.context.event ? SpanKind.CONSUMER : SpanKind.SERVER;
  const span = provider
    .getTracer("funqy")
    .startSpan(call.fn.name, { kind, links, attributes: attributesOf(call) }, parent);
  const active = withProvider(trace.setSpan(parent, span), provider);

  const { traceId, spanId } = span.spanContext();
  call.addLogFields({ traceId, spanId });
  const outgoing = outgoingTrace(active);
  call.attributes = { ...call.attributes, ...outgoing };
  const { tracestate: _replaced, ...headers } = call.context.request?.headers ?? {};
  call.onwardHeaders = { ...headers, ...outgoing };

  return observe(call, next, {
    within: <T>(work: () => T): T => context.with(active, work),
    end(fault: Fault | undefined): void {
      if (fault) recordFault(span, fault);
      span.end();
    },
  });
}

/** Named by OpenTelemetry's conventions. No data, header or query is here: any can hold a secret. */
function attributesOf({ fn, context: { event, request, platform } }: Call): Attributes {
  return {
    "code.function.name": fn.name,
    "funqy.platform": platform.name,
    "http.request.method": request?.method,
    "cloudevents.event_id": event?.id,
    "cloudevents.event_source": event?.source,
    "cloudevents.event_type": event?.type,
    "cloudevents.event_subject": event?.subject,
    "cloudevents.event_spec_version": event?.specversion,
  };
}

function recordFault(span: Span, { kind, status, error }: Fault): void {
  span.setAttributes({ "funqy.error.kind": kind, "funqy.error.status": status });
  // By convention, a caller's mistake is no error of the server's span.
  if (status < 500) return;
  const thrown = error instanceof Error ? error : undefined;
  span.setAttribute("error.type", thrown?.name ?? String(status));
  span.setStatus({ code: SpanStatusCode.ERROR, message: thrown?.message });
  if (thrown) span.recordException({ name: thrown.name, message: thrown.message, stack: stackOf(thrown) });
}
