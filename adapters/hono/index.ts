import type { MiddlewareHandler } from "hono";
import { cors as honoCors } from "hono/cors";
import { type Hook, hook } from "../../runtime/functions/hooks.ts";
import { throughHono } from "./bridge.ts";

/**
 * Runs hono middleware around every HTTP call but the health probes, in the order written.
 * Export the result from the entry module.
 */
export function middleware(...handlers: MiddlewareHandler[]): Hook {
  if (handlers.some((handler) => typeof handler !== "function")) {
    throw new TypeError(
      "middleware takes only functions. It has no path, since an event reaches its function by any.",
    );
  }
  return hook("middleware", { handlers, wrap: throughHono });
}

const EVENT_HEADERS = [
  "ce-specversion",
  "ce-id",
  "ce-source",
  "ce-type",
  "ce-subject",
  "ce-time",
  "retry-after",
];

/** Lets browsers on other origins call the functions. It takes hono's options. Export the result. */
export function cors(options: Partial<NonNullable<Parameters<typeof honoCors>[0]>> = {}): Hook {
  const allow = honoCors({
    origin: "*",
    allowMethods: ["GET", "POST"],
    exposeHeaders: EVENT_HEADERS,
    ...options,
  });
  return middleware((context, next) => {
    // hono takes every OPTIONS for a preflight, and would swallow the webhook handshake.
    const isOtherOptions =
      context.req.method === "OPTIONS" && !context.req.header("access-control-request-method");
    return isOtherOptions ? next() : allow(context, next);
  });
}
