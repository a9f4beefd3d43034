import type { Context as HonoContext } from "hono";
import type { App } from "../../runtime/app.ts";
import { classify } from "../../runtime/call/failure.ts";
import { encodeFailure } from "../../runtime/http/encode.ts";
import { httpHandler } from "../../runtime/http/handler.ts";
import type { HttpReply } from "../../runtime/http/message.ts";
import { toResponse } from "../hono/web.ts";
import { startOnce } from "../hosted/app.ts";
import { callFor } from "../hosted/call.ts";
import { flushing } from "../hosted/flush.ts";
import { isStreamed } from "../hosted/reply.ts";
import { Departure } from "./departure.ts";
import { bodyOf, headersOf, rawOf, targetUnderPrefix } from "./request.ts";
import { watchStream } from "./stream.ts";
import { unpack } from "./unpack.ts";

export type FetchHandler = (context: HonoContext) => Promise<Response>;

export function handlerFor(app: App): FetchHandler {
  const started = startOnce(app);
  const handle = flushing(app, httpHandler(app));

  async function answer(context: HonoContext, departure: Departure): Promise<HttpReply> {
    const request = context.req.raw;
    const parts = {
      method: request.method,
      url: request.url,
      target: targetUnderPrefix(context),
      headers: headersOf(request),
      body: await bodyOf(context, app.settings.limits.body),
      platform: { name: "fetch", raw: rawOf(context) },
      signal: (): AbortSignal => departure.signal,
    };
    return handle(callFor(app, parts, unpack));
  }

  return async (context: HonoContext): Promise<Response> => {
    try {
      await started();
    } catch {
      return failed();
    }
    const departure = new Departure(context.req.raw);
    try {
      const reply = await answer(context, departure);
      if (isStreamed(reply.body)) reply.body = watchStream(reply.body, reply.headers, departure, app.log);
      else departure.answered();
      return asSent(toResponse(reply));
    } catch (error) {
      if (context.req.raw.signal.aborted) app.log.info("The caller left");
      else app.log.error("The call could not be read or answered", { error });
      return failed();
    }
  };
}

function failed(): Response {
  return toResponse(encodeFailure(classify(undefined)));
}

/** workerd takes Content-Encoding for an order to compress, and this body is compressed already. */
function asSent(response: Response): Response {
  const { status, headers } = response;
  if (!headers.has("content-encoding")) return response;
  return new Response(response.body, { status, headers, encodeBody: "manual" } as ResponseInit);
}
