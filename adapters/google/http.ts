import type { IncomingMessage, ServerResponse } from "node:http";
import type { App } from "../../runtime/app.ts";
import { classify } from "../../runtime/call/failure.ts";
import { encodeFailure } from "../../runtime/http/encode.ts";
import type { HttpHandler, HttpReply } from "../../runtime/http/message.ts";
import { httpCall, isStreamed } from "../hosted/index.ts";
import { BodyCollector } from "../node/body-collector.ts";
import { pump } from "../node/pump.ts";

/** `rawBody` is what the framework's parser read, unpacked. It reads no body that lacks a content type. */
export type FrameworkRequest = IncomingMessage & { rawBody?: Uint8Array };

export async function answerHttp(
  app: App,
  request: FrameworkRequest,
  response: ServerResponse,
  handle: HttpHandler,
): Promise<void> {
  const left = new AbortController();
  const onClose = (): void => {
    if (!response.writableEnded) left.abort(new DOMException("The caller has left.", "AbortError"));
  };
  if (request.socket.destroyed) onClose();
  else response.once("close", onClose);

  let body: Uint8Array | undefined;
  try {
    // A copy, since a pooled Buffer would show other calls' bytes.
    body = request.rawBody ? new Uint8Array(request.rawBody) : await read(request, app.settings.limits.body);
  } catch {
    // The client left before its body was whole, so there is no call to run.
    return;
  }
  const headers = headersOf(request);
  const scheme = headers["x-forwarded-proto"] === "https" ? "https" : "http";
  const call = httpCall(app, {
    method: request.method ?? "GET",
    url: `${scheme}://${headers.host ?? "localhost"}${request.url}`,
    target: request.url?.startsWith("/") ? request.url : undefined,
    headers,
    body,
    platform: { name: "google", raw: { request, response } },
    signal: (): AbortSignal => left.signal,
  });
  try {
    await send(await handle(call), response, left.signal);
  } catch (error) {
    app.log.error("The answer could not be sent", { error });
    // Once the status is out, only a broken connection tells the client that the body is not whole.
    if (response.headersSent) response.destroy();
    else await send(encodeFailure(classify(undefined)), response, left.signal);
  }
}

function headersOf({ headers, rawBody }: FrameworkRequest): Record<string, string> {
  const joined: Record<string, string> = Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name, [value].flat().join(", ")]),
  );
  if (rawBody && joined["content-encoding"]) {
    delete joined["content-encoding"];
    joined["content-length"] = String(rawBody.length);
  }
  return joined;
}

/** Undefined if it is too long. The rest is still read, or the client would miss the answer. */
async function read(request: IncomingMessage, maxBytes: number): Promise<Uint8Array | undefined> {
  let body: BodyCollector | undefined = new BodyCollector(0);
  if (request.readableEnded) return body.take();
  for await (const chunk of request) {
    if (body && body.length + chunk.length > maxBytes) body = undefined;
    body?.add(chunk);
  }
  return body?.take();
}

async function send(reply: HttpReply, response: ServerResponse, signal: AbortSignal): Promise<void> {
  const { status, headers, body } = reply;
  if (isStreamed(body)) {
    // A Response with a wrong length would corrupt the next call on a proxy's connection.
    response.strictContentLength = true;
    return pump(body, response, signal, () => response.writeHead(status, headers));
  }
  if (status !== 204 && status !== 304) headers["content-length"] = String(Buffer.byteLength(body ?? ""));
  response.writeHead(status, headers).end(body);
}
