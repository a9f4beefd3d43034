import type { ServerResponse } from "node:http";
import type { App } from "../../runtime/app.ts";
import { classify } from "../../runtime/call/failure.ts";
import { encodeFailure } from "../../runtime/http/encode.ts";
import { httpHandler } from "../../runtime/http/handler.ts";
import type { HttpCall, HttpReply } from "../../runtime/http/message.ts";
import { flushing } from "../hosted/flush.ts";
import { startOnce } from "../hosted/index.ts";
import { deliver, isFromGoogle } from "./delivery.ts";
import { eventCall } from "./event-call.ts";
import { answerHttp, type FrameworkRequest } from "./http.ts";
import { unwrapPubSub } from "./pubsub.ts";

type Done = (error?: Error) => void;

/**
 * The framework passes a request and a response under the `http` signature type. Under
 * `cloudevent` it passes an event and, because there is a second parameter, a callback.
 */
export type GoogleHandler = (first: unknown, second: ServerResponse | Done) => Promise<void>;

export function handlerFor(app: App, started: () => Promise<void> = startOnce(app)): GoogleHandler {
  const handle = flushing(app, httpHandler(app));

  async function run(call: HttpCall, isEventOnly: boolean): Promise<HttpReply> {
    try {
      await started();
    } catch {
      return encodeFailure(classify(undefined));
    }
    const message = unwrapPubSub(call);
    const isDelivery = isEventOnly || message !== undefined || isFromGoogle(call.request);
    return isDelivery ? deliver(app, handle, message ?? call) : handle(call);
  }

  return async (first: unknown, second: ServerResponse | Done): Promise<void> => {
    if (typeof second !== "function")
      return answerHttp(app, first as FrameworkRequest, second, (call) => run(call, false));
    const { status } = await run(eventCall(app, first), true);
    second(status < 300 ? undefined : redelivery(status));
  };
}

/** The framework logs the stack, which here would point only at us. The cause is already logged. */
function redelivery(status: number): Error {
  const error = new Error(`The event was answered ${status}, and is left to be delivered again.`);
  error.stack = error.message;
  return error;
}
