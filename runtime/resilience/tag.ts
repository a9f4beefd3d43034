import type { Declared } from "./policy.ts";

// A function's policies ride on its tag, the one mark that both Funq and `inheritMarks` carry outwards.
const byTag = new WeakMap<object, Declared[]>();

export function tagWith<F extends object>(fn: F, policies: Declared[]): F {
  const tag = { toString: (): string => "AsyncFunction" };
  byTag.set(tag, policies);
  return Object.defineProperty(fn, Symbol.toStringTag, { value: tag, configurable: true });
}

/** Outermost first. */
export function policiesOf(fn: unknown): Declared[] {
  return byTag.get(Object(fn)[Symbol.toStringTag]) ?? [];
}
