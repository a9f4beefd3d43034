import type { Context } from "../call/context.ts";

declare const WRAPPED: unique symbol;

/** What our wrappers return. Funq has a signature for it, which passes the schema's type inwards. */
export interface Wrapped<Input, Output> {
  (input: Input, context: Context): Output;
  readonly [WRAPPED]: true;
}

/** Every wrapper of ours calls this, so that Funq and the guards work on either side of it. */
export function inheritMarks<F extends object>(wrapper: F, inner: object): F {
  for (const key of [...Object.getOwnPropertySymbols(inner), Symbol.toStringTag]) {
    Object.defineProperty(wrapper, key, { value: Object(inner)[key], configurable: true });
  }
  return wrapper;
}
