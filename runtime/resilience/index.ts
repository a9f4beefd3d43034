import type { Context } from "../call/context.ts";
import type { Wrapped } from "../functions/inherit-marks.ts";
import { markerFor } from "./marker.ts";
import { BULKHEAD, type BulkheadOptions } from "./policies/bulkhead.ts";
import { CIRCUIT_BREAKER, type CircuitBreakerOptions } from "./policies/circuit-breaker.ts";
import { FALLBACK, type FallbackOptions } from "./policies/fallback.ts";
import { RETRY, type RetryOptions } from "./policies/retry.ts";
import { TIMEOUT, type TimeoutOptions } from "./policies/timeout.ts";

export { BulkheadException, CircuitBreakerOpenException, TimeoutException } from "./errors.ts";
export { attemptSignal } from "./signals.ts";
export type { BulkheadOptions, CircuitBreakerOptions, FallbackOptions, RetryOptions, TimeoutOptions };

/** With the brand of `Wrapped`, so that Funq passes its schema's type inwards. */
type Guarded<Args extends unknown[], Result> = ((...args: Args) => Promise<Awaited<Result>>) &
  Pick<Wrapped<never, never>, keyof Wrapped<never, never>>;

/** The types of parameters that have none written. */
// biome-ignore lint/suspicious/noExplicitAny: the handler's own annotation, or Funq's schema, decides
type FunqArgs = [input: any, context: Context];

type AsyncMethod = (...args: never[]) => Promise<unknown>;

/** Both calling conventions: standard decorators, then `experimentalDecorators`. */
interface MethodMarker {
  (method: AsyncMethod, context: ClassMethodDecoratorContext): void;
  <M extends AsyncMethod>(owner: object, key: string, descriptor: TypedPropertyDescriptor<M>): void;
}

/** A wrapper, and a decorator with or without parentheses. */
interface Marker<Options> extends MethodMarker {
  <Args extends unknown[] = FunqArgs, Result = unknown>(
    options: Options,
    fn: (...args: Args) => Result,
  ): Guarded<Args, Result>;
  <Args extends unknown[] = FunqArgs, Result = unknown>(fn: (...args: Args) => Result): Guarded<Args, Result>;
  (options?: Options): MethodMarker;
}

interface FallbackMarker {
  <Args extends unknown[] = FunqArgs, Result = unknown, Other = Awaited<Result>>(
    options: FallbackOptions<NoInfer<Args>, Other>,
    fn: (...args: Args) => Result,
  ): Guarded<Args, Result | Other>;
  (options: FallbackOptions): MethodMarker;
}

/** Gives another result when all else has failed. */
export const Fallback = /* @__PURE__ */ markerFor(FALLBACK) as FallbackMarker;

/** Calls again after a failure, until the call is cancelled or a limit is reached. */
export const Retry = /* @__PURE__ */ markerFor(RETRY) as Marker<RetryOptions>;

/** Turns calls away for a while once too many have failed. */
export const CircuitBreaker = /* @__PURE__ */ markerFor(CIRCUIT_BREAKER) as Marker<CircuitBreakerOptions>;

/** Fails an attempt that takes too long, and aborts its signal. */
export const Timeout = /* @__PURE__ */ markerFor(TIMEOUT) as Marker<TimeoutOptions>;

/** Limits how many calls run at once, and how many wait. */
export const Bulkhead = /* @__PURE__ */ markerFor(BULKHEAD) as Marker<BulkheadOptions>;
