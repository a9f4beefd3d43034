import type { Caller } from "../../runtime/call/context.ts";

/** What we use of the context that Lambda's runtime passes. */
export interface LambdaContext {
  awsRequestId?: string;
  callbackWaitsForEmptyEventLoop?: boolean;
  getRemainingTimeInMillis?(): number;
}

const LONGEST_TIMEOUT_MS = 900_000;
const LONGEST_MARGIN_MS = 1000;

/**
 * One event and its time. A margin before Lambda's deadline the signal fires. Half a margin later
 * we stop waiting, since an answer that says what is unfinished beats being killed.
 */
export class Invocation {
  readonly #event: unknown;
  readonly #context: LambdaContext | undefined;
  readonly #signalAt: number;
  readonly #cutOff: Promise<void>;
  #timer: NodeJS.Timeout | undefined;
  #controller: AbortController | undefined;

  constructor(event: unknown, context: LambdaContext | undefined) {
    const remaining = Math.min(context?.getRemainingTimeInMillis?.() ?? Infinity, LONGEST_TIMEOUT_MS);
    const margin = Math.min(remaining / 10, LONGEST_MARGIN_MS);
    this.#event = event;
    this.#context = context;
    this.#signalAt = Date.now() + remaining - margin;
    this.#cutOff = new Promise((resolve) => {
      const warn = (): void => {
        this.abort(new DOMException("Lambda's deadline is near.", "TimeoutError"));
        this.#timer = setTimeout(resolve, margin / 2);
      };
      this.#timer = setTimeout(warn, Math.max(remaining - margin, 0));
    });
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    // Every record of a batch may listen, which Node would report as a leak.
    process.getBuiltinModule("node:events").setMaxListeners(0, this.#controller.signal);
    return this.#controller.signal;
  }

  /** Asks the clock too, because functions that never wait give the timer no turn. */
  get isLate(): boolean {
    return this.#controller?.signal.aborted === true || Date.now() >= this.#signalAt;
  }

  caller(record?: unknown): Caller {
    const raw = { event: this.#event, context: this.#context };
    return {
      platform: { name: "lambda", raw: record === undefined ? raw : { ...raw, record } },
      signal: (): AbortSignal => this.signal,
    };
  }

  /** The work's result, or else `late`'s once there is no more time to wait. */
  inTime<T>(work: Promise<T>, late: () => T): Promise<T> {
    let isSettled = false;
    const settling = work.finally((): void => {
      isSettled = true;
    });
    return Promise.race([settling, this.#cutOff.then(() => (isSettled ? settling : late()))]);
  }

  /** Ends a stream that would otherwise go on into later invocations. One cut short is a failure. */
  async *untilLate<T>(items: AsyncIterable<T>): AsyncGenerator<T> {
    for await (const item of items) {
      if (this.isLate) break;
      yield item;
    }
    if (this.isLate) throw invocationError("Timeout", OUT_OF_TIME);
  }

  abort(reason?: unknown): void {
    this.#controller ??= new AbortController();
    this.#controller.abort(reason);
  }

  end(): void {
    clearTimeout(this.#timer);
  }
}

export const OUT_OF_TIME = "The function did not finish before Lambda's deadline.";

/** Lambda shows the caller an error's name, message and stack. The stack stays in the log. */
export function invocationError(name: string, message: string): Error {
  return Object.assign(new Error(message), { name, stack: `${name}: ${message}` });
}
