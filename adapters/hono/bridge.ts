import { Hono, type Context as HonoContext, type MiddlewareHandler } from "hono";
import type { App } from "../../runtime/app.ts";
import { failureOf, unroutedCall } from "../../runtime/call/failure.ts";
import { Refusal } from "../../runtime/errors.ts";
import { encodeFailure, fromResponse } from "../../runtime/http/encode.ts";
import type { HttpCall, HttpHandler, HttpReply } from "../../runtime/http/message.ts";
import { toRequest, toResponse } from "./web.ts";

/** One request's way through hono, which hands it to middleware as `c.env`. */
interface Passage {
  call: HttpCall;
  /** The runtime's reply, and the stream that stands for its body while hono has it. */
  inner?: { body: HttpReply["body"]; stream: ReadableStream | null };
}

type Bindings = { Bindings: Passage };

export function throughHono(handlers: MiddlewareHandler[], next: HttpHandler, app: App): HttpHandler {
  const refuse = async (error: unknown, call: HttpCall): Promise<HttpReply> =>
    encodeFailure(await failureOf(app, error, unroutedCall(app, call)));

  const hono = new Hono<Bindings>();
  for (const handler of handlers) hono.use(handler);
  hono.all("*", async (context) => {
    const reply = await next(asChanged(context));
    const response = toResponse(reply);
    context.env.inner = { body: reply.body, stream: response.body };
    return response;
  });
  hono.onError(async (error, context) =>
    // hono's HTTPException, as its own middleware throws for a 401.
    "getResponse" in error ? error.getResponse() : toResponse(await refuse(error, context.env.call)),
  );

  return async (call: HttpCall): Promise<HttpReply> => {
    const passage: Passage = { call };
    try {
      const request = toRequest(call);
      if (!request)
        throw new Refusal(
          call.request.method === "TRACE" ? 405 : 400,
          "The method or host cannot be served.",
        );
      return replyOf(await hono.fetch(request, passage), passage);
    } catch (error) {
      return refuse(error, call);
    }
  };
}

/** The function sees the headers that middleware set, and hono's context as `platform.raw.hono`. */
function asChanged(context: HonoContext<Bindings>): HttpCall {
  const { call } = context.env;
  return {
    target: call.target,
    isOversized: call.isOversized,
    request: { ...call.request, headers: Object.fromEntries(context.req.raw.headers) },
    platform: { name: call.platform.name, raw: { ...call.platform.raw, hono: context } },
    signal: call.signal.bind(call),
    unpack: call.unpack.bind(call),
  };
}

function replyOf(response: Response, { inner }: Passage): HttpReply {
  // An untouched body goes out as the runtime made it, with its length and no web stream.
  if (inner && response.body === inner.stream && !response.bodyUsed) {
    return { ...fromResponse(new Response(null, response)), body: inner.body };
  }
  // A stream that middleware dropped must still end its generator.
  if (inner?.stream && !inner.stream.locked) inner.stream.cancel().catch((): void => {});
  return fromResponse(response);
}
