import type { App } from "../../runtime/app.ts";
import type { Env } from "../../runtime/settings.ts";
import { type Handler, handlerFor, type StreamingHandler, streamingHandlerFor } from "../lambda/handler.ts";
import type { HttpEvent } from "../lambda/http/request.ts";
import type { HttpResult, ResultHead } from "../lambda/http/result.ts";
import type { ResponseStream } from "../lambda/http/stream.ts";
import type { LambdaContext } from "../lambda/invocation.ts";
import { lambdaSettings } from "../lambda/settings.ts";
import type { Running } from "./platforms.ts";

const HOST = "test.lambda-url.us-east-1.on.aws";
const BODILESS = [204, 205, 304];

/** Requests arrive as a function URL's events, and stream if FUNQY_LAMBDA_STREAMING says so. */
export async function launchLambda(app: App, env: Env): Promise<Running> {
  const settings = lambdaSettings(env);
  await app.start();
  const handler = handlerFor(app, settings);
  const streaming = streamingHandlerFor(app, settings, (stream, head) => (stream as TestStream).open(head));
  return {
    async fetch(path: string, init: RequestInit): Promise<Response> {
      const event = await urlEvent(new Request(`https://${HOST}/${path.replace(/^\//, "")}`, init));
      return settings.isStreaming ? streamed(streaming, event) : buffered(handler, event);
    },
    invoke: async (event: unknown): Promise<unknown> =>
      overTheWire(await handler(overTheWire(event), context())),
    stop: (): Promise<boolean> => app.stop(),
  };
}

function context(): LambdaContext {
  const deadline = Date.now() + 900_000;
  return { awsRequestId: crypto.randomUUID(), getRemainingTimeInMillis: (): number => deadline - Date.now() };
}

function overTheWire(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value ?? null));
}

async function urlEvent(request: Request): Promise<HttpEvent> {
  const { pathname, search } = new URL(request.url);
  const { cookie, ...headers } = Object.fromEntries(request.headers);
  for (const [name, bytes] of Object.entries(headers))
    headers[name] = Buffer.from(bytes, "latin1").toString();
  return {
    version: "2.0",
    rawPath: pathname,
    rawQueryString: search.slice(1),
    headers: { host: HOST, ...headers },
    cookies: cookie?.split("; "),
    body: Buffer.from(await request.arrayBuffer()).toString("base64"),
    isBase64Encoded: true,
    requestContext: { domainName: HOST, stage: "$default", http: { method: request.method } },
  };
}

async function buffered(handler: Handler, event: HttpEvent): Promise<Response> {
  const result = overTheWire(await handler(event, context())) as HttpResult;
  return responseOf(result, Buffer.from(result.body, result.isBase64Encoded ? "base64" : "utf8"));
}

function responseOf(head: ResultHead, body: Uint8Array | ReadableStream): Response {
  const headers = new Headers();
  for (const [name, text] of Object.entries(head.headers ?? {})) {
    headers.append(name, Buffer.from(text).toString("latin1"));
  }
  for (const cookie of head.cookies ?? [])
    headers.append("set-cookie", Buffer.from(cookie).toString("latin1"));
  return new Response(BODILESS.includes(head.statusCode) ? null : body, { status: head.statusCode, headers });
}

interface TestStream extends ResponseStream {
  open(head: ResultHead): ResponseStream;
}

function streamed(handler: StreamingHandler, event: HttpEvent): Promise<Response> {
  const { PassThrough, Readable } = process.getBuiltinModule("node:stream");
  const body = new PassThrough();
  const readable = Readable.toWeb(body) as ReadableStream;
  return new Promise((resolve, reject) => {
    const open = (head: ResultHead): ResponseStream => {
      resolve(responseOf(head, readable));
      return body;
    };
    handler(event, Object.assign(body, { open }), context()).catch((error: Error): void => {
      reject(error);
      body.destroy(error);
    });
  });
}
