import type { FunqOptions } from "./funq.ts";
import { EARLIER_GUARDS, GUARD, type Guarded, newGuards } from "./guard.ts";

// Registered symbols, so that marks made by a second copy of funqy are still found.
const OPTIONS = Symbol.for("funqy.options");
const METHODS = Symbol.for("funqy.methods");

// tsc gives decorators a metadata object only where this symbol exists, and Node lacks it.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for("Symbol.metadata");

interface MarkedMethod {
  key: string;
  isStatic: boolean;
  options: FunqOptions;
}

type Marked = { [OPTIONS]?: FunqOptions; [METHODS]?: MarkedMethod[] };

/** Marks a wrapper, so that one handler can serve under several markers. */
export function markFunction<A extends unknown[]>(
  options: FunqOptions,
  handler: (...args: A) => unknown,
): unknown {
  function marked(this: unknown, ...args: A): unknown {
    return handler.apply(this, args);
  }
  const guard = (handler as Guarded)[GUARD];
  if (guard) guard.isAttached = true;
  return Object.defineProperties(marked, {
    [OPTIONS]: { value: options },
    [GUARD]: { value: guard, configurable: true },
    [EARLIER_GUARDS]: { value: newGuards.splice(0) },
    [Symbol.toStringTag]: { value: Object(handler)[Symbol.toStringTag] },
  });
}

/** By its tag, which a marked wrapper repeats. */
export function isAsyncGenerator(handler: unknown): boolean {
  return Object(handler)[Symbol.toStringTag] === "AsyncGeneratorFunction";
}

/** The mark goes on the class, not the method, which another decorator may replace. */
export function markMethod(options: FunqOptions, target: unknown, key: unknown, descriptor: unknown): void {
  if (
    typeof key === "string" &&
    typeof (descriptor as PropertyDescriptor | undefined)?.value === "function"
  ) {
    const isStatic = typeof target === "function";
    addMethod(isStatic ? target : (target as object).constructor, { key, isStatic, options });
    return;
  }
  const context = key as Partial<ClassMethodDecoratorContext> | undefined;
  if (context?.kind !== "method" || context.private || typeof context.name !== "string") {
    throw new TypeError("@Funq goes on a public method. For a function, write Funq(options, handler).");
  }
  if (!context.metadata) throw new TypeError("@Funq needs decorator metadata: use TypeScript 5.2 or later.");
  addMethod(context.metadata, { key: context.name, isStatic: context.static === true, options });
}

function addMethod(holder: object & Marked, method: MarkedMethod): void {
  // A copy, so that a subclass inherits marks without adding its own to its parent.
  const others = (holder[METHODS] ?? []).filter(
    ({ key, isStatic }) => key !== method.key || isStatic !== method.isStatic,
  );
  Object.defineProperty(holder, METHODS, { value: [...others, method], configurable: true });
}

export function functionMark(value: object & Marked): FunqOptions | undefined {
  return value[OPTIONS];
}

export function methodMarks(owner: object & Marked & { [Symbol.metadata]?: Marked | null }): MarkedMethod[] {
  return [...(owner[METHODS] ?? []), ...(owner[Symbol.metadata]?.[METHODS] ?? [])];
}
