import type { HttpRequest, HttpResponse, InvocationContext } from "@azure/functions";
import type { App } from "../../runtime/app.ts";
import { classify } from "../../runtime/call/failure.ts";
import { encodeFailure } from "../../runtime/http/encode.ts";
import { httpHandler } from "../../runtime/http/handler.ts";
import type { HttpReply } from "../../runtime/http/message.ts";
import { flushing } from "../hosted/flush.ts";
import { httpCall } from "../hosted/index.ts";
import { joinBytes } from "../hosted/reply.ts";
import { type AuthLevel, withoutKey } from "./auth.ts";
import { Deadline } from "./deadline.ts";
import { throughWebhook } from "./event-grid-webhook.ts";
import { toAzureResponse } from "./response.ts";

type AzureHandler = (request: HttpRequest, context: InvocationContext) => Promise<HttpResponse>;

export function httpHandlerFor(app: App, started: () => Promise<void>, level: AuthLevel): AzureHandler {
  const handle = flushing(app, throughWebhook(httpHandler(app)));
  const failed = (): HttpReply => encodeFailure(classify(undefined));

  return async (request: HttpRequest, context: InvocationContext): Promise<HttpResponse> => {
    const body = await read(request, app.settings.limits.body);
    const sent = { url: request.url, headers: Object.fromEntries(request.headers) };
    const deadline = new Deadline();
    const call = httpCall(app, {
      ...(level === "anonymous" ? sent : withoutKey(sent)),
      method: request.method,
      body,
      platform: { name: "azure", raw: { request, context } },
      signal: (): AbortSignal => deadline.signal,
    });
    try {
      return toAzureResponse(await started().then(() => handle(call), failed), deadline, app.log);
    } catch (error) {
      app.log.error("The answer could not be sent", { error });
      return toAzureResponse(failed(), deadline, app.log);
    }
  };
}

/** Undefined if it is too long. The rest is still read, since cancelling would break the connection. */
async function read({ body }: HttpRequest, maxBytes: number): Promise<Uint8Array | undefined> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body ?? []) {
    length += chunk.length;
    if (length <= maxBytes) chunks.push(chunk);
  }
  return length > maxBytes ? undefined : joinBytes(chunks, length);
}
