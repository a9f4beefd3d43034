import type { HeaderMap } from "./message.ts";

const TRACE_HEADER = /^(traceparent|tracestate|baggage|b3|x-b3-[a-z]+|x-request-id)$/;

/** The headers that keep an emitted event in the trace of the call that caused it. */
export function traceHeaders(headers: HeaderMap): Record<string, string> {
  const passed = Object.entries(headers).filter(([name]) => TRACE_HEADER.test(name));
  return Object.fromEntries(passed) as Record<string, string>;
}
