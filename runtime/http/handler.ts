import type { App } from "../app.ts";
import { Call } from "../call/call.ts";
import { type FailedCall, failureOf } from "../call/failure.ts";
import { isStream } from "../call/output.ts";
import { quote, Refusal } from "../errors.ts";
import type { CloudEvent } from "../event/cloud-event.ts";
import type { FunctionDefinition } from "../functions/discover.ts";
import { runBatch } from "./batch.ts";
import { tooLarge, unpackBody } from "./body.ts";
import { decodeMessage } from "./decode.ts";
import { encodeFailure, encodeOutput } from "./encode.ts";
import { healthReply } from "./health.ts";
import type { HttpCall, HttpHandler, HttpReply } from "./message.ts";
import { serverSentEvents } from "./server-sent-events.ts";

export function httpHandler(app: App): HttpHandler {
  return (http: HttpCall): Promise<HttpReply> => handle(app, http);
}

/** The call pipeline: decode, route, run, encode. */
async function handle(app: App, http: HttpCall): Promise<HttpReply> {
  const { request, target } = http;
  const { limits } = app.settings;
  const queryStart = target.indexOf("?");
  const path = queryStart < 0 ? target : target.slice(0, queryStart);
  let event: CloudEvent | undefined;
  let call: Call | undefined;
  try {
    const direct = request.method === "POST" ? undefined : answerWithoutFunction(app, http, path);
    if (direct) return direct;
    if (http.isOversized) throw tooLarge(limits.body);
    const coding = request.headers["content-encoding"];
    const body = coding ? await unpackBody(http, coding, limits.body) : request.body;
    const query = request.method === "GET" ? target.slice(path.length + 1) : undefined;
    const message = decodeMessage(request.headers, body, limits, query);

    const named = functionAt(app, path);
    if (message.mode === "batch") return await runBatch(app, http, message.members, named);
    event = message.mode === "plain" ? undefined : message.input.event;
    call = new Call(
      app,
      named ?? (event ? app.router.forEvent(event) : rootFunction(app, path)),
      http,
      event,
    );

    const output = await call.run(message.input);
    return isStream(output) ? await serverSentEvents(output, call) : encodeOutput(output, call, message.mode);
  } catch (error) {
    const failed: FailedCall = call?.context ?? {
      event,
      request,
      platform: http.platform,
      log: app.log.with({ eventId: event?.id }),
    };
    return encodeFailure(failureOf(error, failed));
  }
}

/** Probes, the webhook handshake, and methods that no function takes. */
function answerWithoutFunction(app: App, { request }: HttpCall, path: string): HttpReply | undefined {
  const { method, headers } = request;
  const health = method === "GET" || method === "HEAD" ? healthReply(app, path) : undefined;
  if (health || method === "GET") return health;
  const origin = headers["webhook-request-origin"];
  if (method === "OPTIONS" && origin) {
    const consent = {
      allow: "GET, POST, OPTIONS",
      "webhook-allowed-origin": origin,
      "webhook-allowed-rate": "*",
    };
    return { status: 200, headers: consent, body: undefined };
  }
  throw new Refusal(405, `Functions take GET and POST, not ${method}.`);
}

function functionAt(app: App, path: string): FunctionDefinition | undefined {
  if (path === "/") return undefined;
  const name = path.slice(1, path.endsWith("/") ? -1 : undefined);
  try {
    return app.router.named(name.includes("%") ? decodeURIComponent(name) : name);
  } catch {
    return undefined;
  }
}

function rootFunction(app: App, path: string): FunctionDefinition {
  if (path === "/") return app.router.forRoot();
  throw new Refusal(404, `No function answers at ${quote(path)}.`);
}
