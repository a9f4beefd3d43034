import { RetryLater } from "../errors.ts";

/** An attempt outlasted its `Timeout`. It is also the reason that the attempt's signal gives. */
export class TimeoutException extends Error {
  override readonly name: string = "TimeoutException";
}

/** The circuit turned the call away. `afterSeconds` is the time until it admits a trial. */
export class CircuitBreakerOpenException extends RetryLater {
  override readonly name: string = "CircuitBreakerOpenException";
}

/** Every slot and every place in the queue was taken. `afterSeconds` is about how long a call runs. */
export class BulkheadException extends RetryLater {
  override readonly name: string = "BulkheadException";
}
