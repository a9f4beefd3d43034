import { isInvalidInput, isRetryLater, Refusal } from "../errors.ts";
import type { Context } from "./context.ts";

/** An error body, as RFC 9457 describes it. */
export interface Problem {
  status: number;
  title: string;
  detail: string;
  [member: string]: unknown;
}

export interface Failure {
  problem: Problem;
  /** Seconds. */
  retryAfter?: number | undefined;
}

/** What is known of a failed call. One that failed before routing has no function yet. */
export type FailedCall = Pick<Context, "event" | "request" | "log" | "platform">;

const TITLES: Record<number, string> = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  408: "Request Timeout",
  409: "Conflict",
  413: "Content Too Large",
  415: "Unsupported Media Type",
  422: "Unprocessable Content",
  429: "Too Many Requests",
  431: "Request Header Fields Too Large",
  500: "Internal Server Error",
  503: "Service Unavailable",
};

export function problem(status: number, detail: string, members?: Record<string, unknown>): Problem {
  return { status, title: TITLES[status] ?? "Error", detail, ...members };
}

/** Decides what the caller learns of an error, and logs the rest. */
export function failureOf(error: unknown, call: FailedCall): Failure {
  const failure = classify(error);
  const { status, detail } = failure.problem;
  if (status >= 500 && !isRetryLater(error)) call.log.error("The call failed", { error });
  else call.log.warn(`Answered ${status}: ${detail}`);
  return failure;
}

function classify(error: unknown): Failure {
  if (error instanceof Refusal) return { problem: problem(error.status, error.message, error.members) };
  if (isInvalidInput(error)) return { problem: problem(400, error.message || "The input is not valid.") };
  if (!isRetryLater(error)) return { problem: problem(500, "The function failed. Its log has the cause.") };
  const seconds = Math.ceil(error.afterSeconds ?? 1);
  return {
    problem: problem(503, error.message || "Try again later."),
    retryAfter: Number.isSafeInteger(seconds) ? Math.max(seconds, 0) : 1,
  };
}
