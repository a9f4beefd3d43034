import type { App } from "../../runtime/app.ts";
import { type Hook, hook } from "../../runtime/functions/hooks.ts";
import { type HttpCall, type HttpHandler, type HttpReply, pathOf } from "../../runtime/http/message.ts";
import { documentOf, type OpenApiOptions } from "./document.ts";

/** Serves the functions' OpenAPI 3.1 document at `/q/openapi`. Export the result from the entry module. */
export function openApi(options: OpenApiOptions = {}): Hook {
  return hook("routes", {
    // Inside the middleware, so that a login guards the document too.
    calls(next: HttpHandler, app: App): HttpHandler {
      let text: Promise<string> | undefined;
      async function reply(): Promise<HttpReply> {
        text ??= documentOf(app, options).then((document) => JSON.stringify(document, undefined, 2));
        const headers = { "content-type": "application/json", "cache-control": "no-cache" };
        return { status: 200, headers, body: await text };
      }
      return (http: HttpCall): Promise<HttpReply> => (asksForDocument(http) ? reply() : next(http));
    },
    probes: (next: HttpHandler): HttpHandler => next,
  });
}

function asksForDocument({ request, target }: HttpCall): boolean {
  return (request.method === "GET" || request.method === "HEAD") && pathOf(target) === "/q/openapi";
}
