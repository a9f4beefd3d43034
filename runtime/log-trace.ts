import type { Context } from "./call/context.ts";

/** Where a call's trace context can come from. */
export type TraceSource = Pick<Context, "event" | "request">;

// W3C Trace Context: no id is all zeros, ff is no version, and only later versions may go on.
const TRACEPARENT = /^(?!ff|00.{54})[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})[\da-f]{16}-[\da-f]{2}(?:-|$)/;

/** The event's trace comes first: a platform's front may start a new one for each request. */
export function traceIdOf({ event, request }: TraceSource): string | undefined {
  return idIn(event?.traceparent) ?? idIn(request?.headers.traceparent);
}

function idIn(traceparent: unknown): string | undefined {
  return typeof traceparent === "string" ? TRACEPARENT.exec(traceparent)?.[1] : undefined;
}
