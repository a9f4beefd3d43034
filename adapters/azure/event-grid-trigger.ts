import type { InvocationContext } from "@azure/functions";
import type { App } from "../../runtime/app.ts";
import { Call } from "../../runtime/call/call.ts";
import type { Caller } from "../../runtime/call/context.ts";
import { failureOf, unroutedCall } from "../../runtime/call/failure.ts";
import { isResponse } from "../../runtime/call/output.ts";
import type { CloudEvent } from "../../runtime/event/cloud-event.ts";
import { decodeStructured } from "../../runtime/event/structured.ts";
import { isRetried } from "../../runtime/http/status.ts";
import { Deadline } from "./deadline.ts";
import { asCloudEvent } from "./event-grid-schema.ts";

type EventGridHandler = (event: unknown, context: InvocationContext) => Promise<void>;

/** A trigger can only succeed or throw, and Event Grid delivers again after any throw. */
export function eventGridHandlerFor(app: App, started: () => Promise<void>): EventGridHandler {
  return async (event: unknown, context: InvocationContext): Promise<void> => {
    await started();
    const deadline = new Deadline();
    const status = await run(app, asCloudEvent(event), {
      platform: { name: "azure", raw: { event, context } },
      signal: (): AbortSignal => deadline.signal,
    }).finally(() => deadline.finish());
    await app.flush();
    if (isRetried(status))
      throw new Error(`The event was answered ${status}, and is left to be delivered again.`);
    if (status >= 400) {
      const eventId = Object(event).id;
      app.log.warn(`Dropped an event that was answered ${status}, since a retry cannot help`, { eventId });
    }
  };
}

/** Gives the status that the event would get over HTTP. */
async function run(app: App, json: unknown, caller: Caller): Promise<number> {
  let event: CloudEvent | undefined;
  let call: Call | undefined;
  try {
    const input = decodeStructured(json, app.settings.limits);
    event = input.event;
    call = new Call(app, app.router.forEvent(event), caller, event);
    const output = await call.run(input);
    if (!isResponse(output)) return 200;
    output.body?.cancel().catch((): void => {});
    return output.status;
  } catch (error) {
    return (await failureOf(app, error, call?.context ?? unroutedCall(app, caller, event))).problem.status;
  }
}
