import type { Context } from "../../runtime/call/context.ts";
import { Refusal } from "../../runtime/errors.ts";
import { isEvent } from "../../runtime/event/cloud-event.ts";
import type { LogLevel } from "../../runtime/log.ts";
import { type Answer, answerOf, answerOfError } from "./answer.ts";
import { asBuffer, UpstreamContext } from "./context.ts";
import type { UpstreamModule } from "./module.ts";

/** The logger behind `context.log` drops what is below the real level. */
const EVERY_LEVEL: LogLevel = "debug";

/** `handle` for the calls that have no HTTP answer of their own: a queue's record, a batch's event. */
export function portableHandler(
  upstream: UpstreamModule,
): (input: unknown, call: Context) => Promise<unknown> {
  return async (input: unknown, call: Context): Promise<unknown> => {
    const context = new UpstreamContext(call, EVERY_LEVEL, asBuffer(input));
    let result: unknown;
    try {
      result = await upstream.handle(context, context.cloudevent ?? context.body);
    } catch (error) {
      const answer = answerOfError(error);
      throw answer && answer.status >= 400 ? refusalOf(answer) : error;
    }
    if (isEvent(result)) return result;
    const answer = answerOf(result, false);
    // A failure that is only returned must not acknowledge the record.
    if (answer.status >= 400) throw refusalOf(answer);
    // Upstream never makes a reply event of a plain value.
    return call.event ? undefined : answer.body;
  };
}

function refusalOf({ status, body }: Answer): Refusal {
  return new Refusal(status, typeof body === "string" && body ? body : `The function answered ${status}.`);
}
