// A registered symbol, so that an error thrown by a second copy of funqy is still understood.
const OUTCOME: unique symbol = Symbol.for("funqy.outcome");

/** The input can never succeed, so the sender must not retry. The message reaches the caller. */
export class InvalidInput extends Error {
  override readonly name: string = "InvalidInput";

  get [OUTCOME](): string {
    return "InvalidInput";
  }
}

/** The call may succeed later, so the sender should retry. The message reaches the caller. */
export class RetryLater extends Error {
  override readonly name: string = "RetryLater";
  readonly afterSeconds: number | undefined;

  constructor(message?: string, options: ErrorOptions & { afterSeconds?: number } = {}) {
    super(message, options);
    this.afterSeconds = options.afterSeconds;
  }

  get [OUTCOME](): string {
    return "RetryLater";
  }
}

export function isInvalidInput(error: unknown): error is InvalidInput {
  return (error as InvalidInput | undefined)?.[OUTCOME] === "InvalidInput";
}

export function isRetryLater(error: unknown): error is RetryLater {
  return (error as RetryLater | undefined)?.[OUTCOME] === "RetryLater";
}

/** The runtime turned a call down before its function ran. */
export class Refusal extends Error {
  override readonly name: string = "Refusal";
  readonly status: number;
  /** More members for the problem that the caller gets. */
  readonly members: Record<string, unknown> | undefined;
  /** For an answer over HTTP. Names are in lower case. */
  readonly headers: Record<string, string> | undefined;

  constructor(
    status: number,
    message: string,
    members?: Record<string, unknown>,
    headers?: Record<string, string>,
  ) {
    super(message);
    this.status = status;
    this.members = members;
    this.headers = headers;
  }
}

/** The functions or settings cannot be served. The message is complete without a stack. */
export class StartError extends Error {
  override readonly name: string = "StartError";
}

/** Shows a caller's text inside a message: escaped, and short however long it was. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
