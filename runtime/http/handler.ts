import type { App } from "../app.ts";
import { Call } from "../call/call.ts";
import type { HttpRequest } from "../call/context.ts";
import { failureOf, unroutedCall } from "../call/failure.ts";
import { isStream } from "../call/output.ts";
import { quote, Refusal } from "../errors.ts";
import type { CloudEvent } from "../event/cloud-event.ts";
import type { FunctionDefinition } from "../functions/discover.ts";
import { runBatch } from "./batch.ts";
import { tooLarge, unpackBody } from "./body.ts";
import { decodeMessage } from "./decode.ts";
import { encodeFailure, encodeOutput } from "./encode.ts";
import { healthReply } from "./health.ts";
import { type HttpCall, type HttpHandler, type HttpReply, pathOf } from "./message.ts";
import { serverSentEvents } from "./server-sent-events.ts";

export function httpHandler(app: App): HttpHandler {
  const { middleware, routes } = app.hooks;
  const own: HttpHandler = (http: HttpCall): Promise<HttpReply> => handle(app, http);
  const pipeline = routes.reduceRight((next, { calls }) => calls(next, app), own);
  const wrapped =
    middleware[0]?.wrap(
      middleware.flatMap(({ handlers }) => handlers),
      pipeline,
      app,
    ) ?? pipeline;
  // Probes pass by the middleware, or one that asks for a login would keep the function from starting.
  const probed = (http: HttpCall): Promise<HttpReply> => {
    const health = healthReply(app, http);
    return health ? Promise.resolve(health) : wrapped(http);
  };
  return routes.reduceRight((next, { probes }) => probes(next, app), probed);
}

/** The call pipeline: decode, route, run, encode. */
async function handle(app: App, http: HttpCall): Promise<HttpReply> {
  const { request, target } = http;
  const { limits } = app.settings;
  const path = pathOf(target);
  let event: CloudEvent | undefined;
  let call: Call | undefined;
  try {
    if (request.method !== "POST" && request.method !== "GET") return webhookConsent(request);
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
    return encodeFailure(await failureOf(app, error, call?.context ?? unroutedCall(app, http, event)));
  }
}

/** The handshake by which a sender asks whether it may deliver here. Any other method is refused. */
function webhookConsent({ method, headers }: HttpRequest): HttpReply {
  const origin = headers["webhook-request-origin"];
  if (method !== "OPTIONS" || !origin) throw new Refusal(405, `Functions take GET and POST, not ${method}.`);
  return {
    status: 200,
    headers: { allow: "GET, POST, OPTIONS", "webhook-allowed-origin": origin, "webhook-allowed-rate": "*" },
    body: undefined,
  };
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
