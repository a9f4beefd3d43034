import type { App } from "../../runtime/app.ts";
import { Call } from "../../runtime/call/call.ts";
import type { Caller } from "../../runtime/call/context.ts";
import { failureOf, unroutedCall } from "../../runtime/call/failure.ts";
import { isResponse } from "../../runtime/call/output.ts";
import type { Input } from "../../runtime/data/decode.ts";
import { Refusal } from "../../runtime/errors.ts";
import type { CloudEvent } from "../../runtime/event/cloud-event.ts";
import type { FunctionDefinition } from "../../runtime/functions/discover.ts";
import type { Limits } from "../../runtime/settings.ts";
import { invocationError } from "./invocation.ts";

const ERROR_TYPES: Record<number, string> = {
  400: "InvalidInput",
  404: "NoSuchFunction",
  409: "SeveralFunctions",
  503: "RetryLater",
};

/** The call pipeline off HTTP. A failure is logged, and thrown as what the caller may learn of it. */
export async function runCall<T>(
  app: App,
  caller: Caller,
  read: (limits: Limits) => Input & { event?: CloudEvent },
  encode: (output: unknown, call: Call) => Promise<T>,
): Promise<T> {
  let event: CloudEvent | undefined;
  let call: Call | undefined;
  try {
    const input = read(app.settings.limits);
    event = input.event;
    call = new Call(app, event ? app.router.forEvent(event) : directFunction(app), caller, event);
    const output = await call.run(input);
    if (isResponse(output) && !output.ok) {
      output.body?.cancel().catch((): void => {});
      throw new Refusal(Math.max(output.status, 400), `The function answered ${output.status}.`);
    }
    return await encode(output, call);
  } catch (error) {
    const { problem, response } = await failureOf(
      app,
      error,
      call?.context ?? unroutedCall(app, caller, event),
    );
    // The error hook's Response is meant for an HTTP client. Whatever its status, the call failed.
    response?.body?.cancel().catch((): void => {});
    throw invocationError(ERROR_TYPES[problem.status] ?? "FunctionFailed", problem.detail);
  }
}

/** The router's own refusal advises a path, and a direct invoke has none. */
function directFunction({ router, functions, settings }: App): FunctionDefinition {
  if (settings.export !== undefined || functions.length === 1) return router.forRoot();
  throw new Refusal(
    404,
    "There are several functions. Select one with run.export or FUNQY_EXPORT, or send a CloudEvent.",
  );
}
