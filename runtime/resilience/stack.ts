import { inheritMarks } from "../functions/inherit-marks.ts";
import { type Declared, type Invocation, NESTING, type Work } from "./policy.ts";
import { scopeOf } from "./scope.ts";
import { callersSignal, withSignal } from "./signals.ts";
import { policiesOf, tagWith } from "./tag.ts";

export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

/**
 * Outer wrappers only pass their policies inwards, and the innermost runs them all. So the order of
 * writing does not matter, and a rule of auth's between two is neither skipped nor retried.
 */
let passed: Declared[] | undefined;

/** `inner` with one more policy. `inner` itself goes on working as it did. */
export function addPolicy(declared: Declared, inner: AnyFunction): AnyFunction {
  const earlier = policiesOf(inner);
  const { kind } = declared.policy;
  if (earlier.some(({ policy }) => policy.kind === kind)) {
    throw new TypeError(`${kind} is on this function already. For a second, wrap a function that calls it.`);
  }
  const own = [...earlier, declared].sort(
    (a, b) => NESTING.indexOf(a.policy.kind) - NESTING.indexOf(b.policy.kind),
  );

  async function guarded(this: unknown, ...args: unknown[]): Promise<unknown> {
    const policies = passed?.includes(declared) ? passed : own;
    passed = undefined;
    if (earlier.length === 0) return run(policies, inner, { self: this, args, fallback: "notDefined" });
    passed = policies;
    try {
      return inner.apply(this, args);
    } finally {
      passed = undefined;
    }
  }
  Object.defineProperty(guarded, "name", { value: inner.name });
  return tagWith(inheritMarks(guarded, inner), own);
}

async function run(policies: Declared[], fn: AnyFunction, call: Invocation): Promise<unknown> {
  const caller = callersSignal(call.args);
  const scope = scopeOf(caller && call.args[caller.at]);
  const started = policies.map((declared) => scope.started(declared));
  let work: Work = async (signal): Promise<unknown> => {
    signal?.throwIfAborted();
    return withSignal(call.args, signal, (args): unknown => fn.apply(call.self, args));
  };
  for (const { runner } of started.toReversed()) {
    const next = work;
    if (runner) work = (signal): Promise<unknown> => runner(next, signal, call);
  }
  let result = "exceptionThrown";
  try {
    const value = await work(caller?.signal);
    result = "valueReturned";
    return value;
  } finally {
    started[0]?.record.count("invocations_total", { result, fallback: call.fallback });
  }
}
