import type { App } from "../../runtime/app.ts";
import type { HttpRequest } from "../../runtime/call/context.ts";
import type { HttpCall, HttpHandler, HttpReply } from "../../runtime/http/message.ts";
import { isRetried } from "../../runtime/http/status.ts";
import { isStreamed } from "../hosted/index.ts";

/** Eventarc's events, and Pub/Sub's pushes without an envelope. */
export function isFromGoogle({ method, headers }: HttpRequest): boolean {
  if (method !== "POST") return false;
  return headers["x-goog-pubsub-message-id"] !== undefined || /^google\./.test(headers["ce-type"] ?? "");
}

/** Google delivers again after any failure, so what can never succeed must be acknowledged. */
export async function deliver(app: App, handle: HttpHandler, call: HttpCall): Promise<HttpReply> {
  const reply = await handle(call);
  const { status, body } = reply;
  const isHopeless = isFinal(status);
  if (status >= 300 && !isHopeless && !isStreamed(body)) return reply;
  // Google reads no answer.
  if (isStreamed(body)) {
    const chunks = body[Symbol.asyncIterator]();
    chunks.return?.().catch((): void => {});
  }
  if (isHopeless) {
    const { headers } = call.request;
    const eventId = headers["ce-id"] ?? headers["x-goog-pubsub-message-id"];
    app.log.warn(`Dropped an event that was answered ${status}, since a retry cannot help`, { eventId });
  }
  return { status: status < 300 || isHopeless ? 204 : status, headers: {}, body: undefined };
}

/** A refused login is the subscription's fault, not the message's, which must outlast it. */
function isFinal(status: number): boolean {
  return status >= 400 && !isRetried(status) && status !== 401 && status !== 403;
}
