import type { Call } from "./call.ts";
import { classify } from "./failure.ts";
import { isResponse, isStream } from "./output.ts";

/** How a call went wrong: the caller's fault, a request to come back, or the function's fault. */
export interface Fault {
  kind: "refused" | "retry" | "failed";
  status: number;
  /** Absent when the function returned a Response with an error's status. */
  error?: unknown;
}

interface Observer {
  /** Surrounds each stretch of the function's code. */
  within?<T>(work: () => T): T;
  /** Called once: for a stream, when it has ended. */
  end(fault: Fault | undefined): void;
}

/** What metrics and tracing share: when a call is over, and whether it went wrong. */
export async function observe(
  call: Call,
  next: () => Promise<unknown>,
  observer: Observer,
): Promise<unknown> {
  const { within = <T>(work: () => T): T => work() } = observer;
  let isOver = false;
  function end(fault?: Fault): void {
    if (!isOver) observer.end(fault);
    isOver = true;
  }
  async function step<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await within(work);
    } catch (error) {
      const hasCallerLeft = (error as Error)?.name === "AbortError" && call.context.signal.aborted;
      end(hasCallerLeft ? undefined : { ...faultOf(classify(error).problem.status), error });
      throw error;
    }
  }

  const output = await step(next);
  if (!isStream(output)) {
    end(isResponse(output) && output.status >= 400 ? faultOf(output.status) : undefined);
    return output;
  }
  const items = output[Symbol.asyncIterator]();
  const iterator: AsyncIterableIterator<unknown> = {
    async next(): Promise<IteratorResult<unknown>> {
      const item = await step(() => items.next());
      if (item.done) end();
      return item;
    },
    async return(): Promise<IteratorResult<unknown>> {
      await step(async () => items.return?.());
      end();
      return { done: true, value: undefined };
    },
    [Symbol.asyncIterator]: (): AsyncIterableIterator<unknown> => iterator,
  };
  return iterator;
}

function faultOf(status: number): Fault {
  return { kind: status === 503 || status === 429 ? "retry" : status < 500 ? "refused" : "failed", status };
}
