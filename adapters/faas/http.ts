import type { App } from "../../runtime/app.ts";
import { Call } from "../../runtime/call/call.ts";
import type { Context } from "../../runtime/call/context.ts";
import { failureOf, unroutedCall } from "../../runtime/call/failure.ts";
import { isEventFormat } from "../../runtime/data/media-type.ts";
import type { CloudEvent } from "../../runtime/event/cloud-event.ts";
import type { FunctionDefinition } from "../../runtime/functions/discover.ts";
import { tooLarge, unpackBody } from "../../runtime/http/body.ts";
import { decodeMessage } from "../../runtime/http/decode.ts";
import { encodeFailure } from "../../runtime/http/encode.ts";
import {
  type HeaderMap,
  type HttpCall,
  type HttpHandler,
  type HttpReply,
  pathOf,
} from "../../runtime/http/message.ts";
import { answerOf, answerOfError, encodeAnswer } from "./answer.ts";
import { readBody, unwrapJson } from "./body.ts";
import { UpstreamContext } from "./context.ts";
import { HANDLE, type UpstreamModule } from "./module.ts";
import type { Config } from "./settings.ts";

const ALLOW_METHODS = { "access-control-allow-methods": "OPTIONS, GET, DELETE, POST, PUT, HEAD, PATCH" };
const METHODS = ["GET", "HEAD", "POST"];

/** Answers the HTTP calls that are for `handle`, by upstream's rules. The rest go to `next`. */
export function withHandle(
  upstream: UpstreamModule,
  config: Config,
  next: HttpHandler,
  app: App,
): HttpHandler {
  const { limits, logLevel, export: selected = HANDLE } = app.settings;
  const definition = app.router.named(HANDLE) as FunctionDefinition;

  return async (http: HttpCall): Promise<HttpReply> => {
    const { method, headers } = http.request;
    const name = nameIn(http.target);
    const takesPlainCalls = (name || selected) === HANDLE;
    if (method === "OPTIONS" && takesPlainCalls && !headers["webhook-request-origin"]) return preflight();
    const isForOther = name !== HANDLE && app.router.named(name) !== undefined;
    if (isForOther || !METHODS.includes(method)) return next(http);

    let event: CloudEvent | undefined;
    const log = (): App["log"] =>
      app.log.with({ function: HANDLE, eventId: event?.id }, { event, request: http.request });
    try {
      if (http.isOversized) throw tooLarge(limits.body);
      const coding = headers["content-encoding"];
      const bytes = coding ? await unpackBody(http, coding, limits.body) : http.request.body;
      const message = claimsEvent(headers) ? decodeMessage(headers, bytes, limits) : undefined;
      if (message?.mode === "batch") return await next(http);
      event = message?.mode === "plain" ? undefined : message?.input.event;
      const isForHandle = event
        ? name === HANDLE || app.router.forEvent(event).name === HANDLE
        : takesPlainCalls;
      if (!isForHandle) return await next(http);

      const handler = (_input: unknown, { request, platform, log }: Context): Promise<HttpReply> => {
        const body = method === "POST" ? readBody(bytes, headers["content-type"], limits) : undefined;
        const input = unwrapJson(body, headers["content-type"], limits);
        // An event's text, such as "123", stays text unless it holds an object or a list.
        if (event && message?.mode === "binary" && !headers["ce-datacontentencoding"]) {
          event.data = typeof input === "object" ? input : body;
        }
        const context = new UpstreamContext({ request, platform, event, log }, logLevel, body);
        if (config.includeRaw && body !== undefined) context.rawBody = new TextDecoder().decode(bytes);
        return run(upstream, context, context.cloudevent ?? input);
      };
      // As a Call, so that auth, metrics and tracing see it like any other.
      const call = new Call(app, { ...definition, handler }, http, event);
      return (await call.run({ value: undefined })) as HttpReply;
    } catch (error) {
      return encodeFailure(await failureOf(app, error, { ...unroutedCall(app, http, event), log: log() }));
    }
  };
}

async function run(upstream: UpstreamModule, context: UpstreamContext, input: unknown): Promise<HttpReply> {
  const { log, cloudevent } = context;
  const cors = corsHeaders(upstream, context.headers.origin);
  try {
    const answer = answerOf(await upstream.handle(context, input), cloudevent !== undefined);
    return encodeAnswer({ ...answer, headers: { ...cors, ...answer.headers } });
  } catch (error) {
    const answer = answerOfError(error);
    if (!answer) throw error;
    log.error({ err: error }, "The call failed");
    return encodeAnswer(answer);
  }
}

function nameIn(target: string): string {
  const name = pathOf(target).replace(/^\/|\/$/g, "");
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

/** A stray `ce-` header does not make an event, as it would for a marked function. */
function claimsEvent(headers: HeaderMap): boolean {
  return "ce-id" in headers || "ce-specversion" in headers || isEventFormat(headers["content-type"]);
}

function corsHeaders(
  { cors }: UpstreamModule,
  origin: string | undefined,
): Record<string, string | undefined> {
  if (!cors) return { ...ALLOW_METHODS, "access-control-allow-origin": "*" };
  const allowed = origin !== undefined && cors().includes(origin) ? origin : undefined;
  return { ...ALLOW_METHODS, "access-control-allow-origin": allowed, vary: "Origin" };
}

function preflight(): HttpReply {
  const headers = {
    ...ALLOW_METHODS,
    "access-control-allow-origin": "*",
    "access-control-allow-headers": "*",
    "content-type": "application/json; charset=utf-8",
  };
  return { status: 204, headers, body: undefined };
}
