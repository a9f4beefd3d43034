import type { App } from "../../runtime/app.ts";
import { runDirect } from "./direct.ts";
import { HttpAnswers } from "./http/answer.ts";
import { isFunctionUrl, isHttpEvent } from "./http/request.ts";
import { headOf, type ResultHead } from "./http/result.ts";
import { type ResponseStream, streamBody } from "./http/stream.ts";
import { Invocation, type LambdaContext } from "./invocation.ts";
import { runRecords } from "./records/batch.ts";
import { recordsOf } from "./records/sources.ts";
import type { LambdaSettings } from "./settings.ts";

/** Two parameters: Lambda's Node 24 runtime takes a third for a callback, and refuses the handler. */
export type Handler = (event: unknown, context?: LambdaContext) => Promise<unknown>;

export type StreamingHandler = (
  event: unknown,
  stream: ResponseStream,
  context?: LambdaContext,
) => Promise<void>;

/** Gives the stream for the body of an answer with this status and these headers. */
export type WithHead = (stream: ResponseStream, head: ResultHead) => ResponseStream;

/** Serves every kind of event with a started app. */
export function handlerFor(app: App, settings: LambdaSettings): Handler {
  const http = new HttpAnswers(app);
  return (event: unknown, context?: LambdaContext): Promise<unknown> =>
    during(app, new Invocation(event, context), async (invocation: Invocation): Promise<unknown> => {
      if (isHttpEvent(event)) return http.buffered(event, invocation);
      const records = recordsOf(event);
      if (!records) return runDirect(app, event, invocation);
      const result = await runRecords(app, records, invocation, settings);
      // A mapping with a tumbling window retries an answer that has no state.
      const { window, state } = Object(event);
      return window ? { ...result, state: state ?? {} } : result;
    });
}

/** Streams to a function URL. Every other caller reads one JSON result, as from `handlerFor`. */
export function streamingHandlerFor(
  app: App,
  settings: LambdaSettings,
  withHead: WithHead,
): StreamingHandler {
  const http = new HttpAnswers(app);
  const buffered = handlerFor(app, settings);
  return async (event: unknown, stream: ResponseStream, context?: LambdaContext): Promise<void> => {
    // Before Node 24, the runtime would take no next event while a pool or a timer is alive.
    if (context?.callbackWaitsForEmptyEventLoop) context.callbackWaitsForEmptyEventLoop = false;
    if (isHttpEvent(event) && isFunctionUrl(event)) {
      return during(app, new Invocation(event, context), async (invocation: Invocation): Promise<void> => {
        const reply = await http.reply(event, invocation);
        await streamBody(reply.body, withHead(stream, headOf(reply, event)), invocation, app.log);
      });
    }
    const result = await buffered(event, context);
    stream.setContentType?.("application/json");
    stream.write(JSON.stringify(result));
    stream.end();
  };
}

function during<T>(
  app: App,
  invocation: Invocation,
  work: (invocation: Invocation) => Promise<T>,
): Promise<T> {
  const working = work(invocation);
  // Lambda freezes the process once it has the result.
  const flush = (): Promise<void> => invocation.inTime(app.flush(), (): void => {});
  return (app.hooks.flush.length > 0 ? working.finally(flush) : working).finally((): void =>
    invocation.end(),
  );
}
