import type { App } from "../app.ts";
import { isInvalidInput, isRetryLater, Refusal } from "../errors.ts";
import type { CloudEvent } from "../event/cloud-event.ts";
import type { Caller, Context } from "./context.ts";
import { isResponse } from "./output.ts";
import { type Problem, problem } from "./problem.ts";

export interface Failure {
  problem: Problem;
  /** Seconds. */
  retryAfter?: number | undefined;
  headers?: Record<string, string> | undefined;
  /** The error hook's own answer, which is sent in place of the problem. */
  response?: Response;
}

export type FailedCall = Omit<Context, "emit">;

type Shaped = Partial<Problem> | Response | undefined;

/** `problem` is what the caller gets unless the hook returns members to lay over it, or a Response. */
export type ErrorHook = (error: unknown, call: FailedCall & { problem: Problem }) => Shaped | Promise<Shaped>;

/** What is known of a call that failed before it had a function. */
export function unroutedCall(app: App, caller: Caller, event?: CloudEvent): FailedCall {
  return {
    event,
    request: caller.request,
    platform: caller.platform,
    use: app.use,
    log: app.log.with({ eventId: event?.id }, { event, request: caller.request }),
    get signal(): AbortSignal {
      return caller.signal();
    },
  };
}

/** Decides what the caller learns of an error, and logs the rest. */
export async function failureOf(app: App, error: unknown, call: FailedCall): Promise<Failure> {
  let failure = classify(error);
  try {
    const shaped = await app.hooks.error[0]?.(error, { ...call, problem: { ...failure.problem } });
    if (shaped) failure = reshape(failure, shaped);
  } catch (hookError) {
    call.log.error("The error hook failed", { error: hookError });
  }
  const { status, detail } = failure.problem;
  const isExpected = error instanceof Refusal || isInvalidInput(error) || isRetryLater(error);
  if (isExpected || (status < 500 && !failure.response)) call.log.warn(`Answered ${status}: ${detail}`);
  else if ((error as Error)?.name === "AbortError" && call.signal.aborted) call.log.info("The caller left");
  else call.log.error("The call failed", { error });
  return failure;
}

export function classify(error: unknown): Failure {
  if (error instanceof Refusal)
    return { problem: problem(error.status, error.message, error.members), headers: error.headers };
  if (isInvalidInput(error)) return { problem: problem(400, error.message || "The input is not valid.") };
  if (!isRetryLater(error)) return { problem: problem(500, "The function failed. Its log has the cause.") };
  const seconds = Math.ceil(error.afterSeconds ?? 1);
  return {
    problem: problem(503, error.message || "Try again later."),
    retryAfter: Number.isSafeInteger(seconds) ? Math.max(seconds, 0) : 1,
  };
}

function reshape(failure: Failure, shaped: Partial<Problem> | Response): Failure {
  if (isResponse(shaped))
    return { problem: problem(shaped.status, failure.problem.detail), response: shaped };
  const { status = failure.problem.status } = shaped;
  if (!Number.isInteger(status) || status < 400 || status > 599) {
    throw new RangeError("A problem's status is from 400 to 599. For another, return a Response.");
  }
  const { title: _title, detail, ...members } = failure.problem;
  // Through JSON here, so that a member that cannot be sent is the hook's failure and not a second one.
  const given = JSON.parse(JSON.stringify(shaped));
  return {
    problem: problem(status, detail, { ...members, ...given, status }),
    retryAfter: failure.retryAfter,
    headers: failure.headers,
  };
}
