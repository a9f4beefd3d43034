import { origin } from "../config/origin.ts";
import { quote } from "../errors.ts";
import { isAsyncGenerator } from "../functions/marks.ts";
import { NAME, type OptionType } from "./option-types.ts";
import type { CommonOptions, Declared, Policy, Target } from "./policy.ts";
import { checkAtStart, checkNow, joinEveryApp, scopeOf } from "./scope.ts";
import { type AnyFunction, addPolicy } from "./stack.ts";
import { policiesOf } from "./tag.ts";

/** Makes a policy a wrapper and a decorator of either convention, told apart by the arguments. */
export function markerFor(policy: Policy): unknown {
  return (first?: unknown, second?: unknown, third?: unknown): unknown => {
    joinEveryApp();
    if (typeof second === "function") return wrap(policy, checked(policy, first), second as AnyFunction);
    if (second !== undefined) return decorate(policy, checked(policy), first, second, third);
    if (typeof first === "function") return wrap(policy, checked(policy), first as AnyFunction);
    const options = checked(policy, first);
    return (target: unknown, key: unknown, descriptor: unknown): unknown =>
      key === undefined
        ? wrap(policy, options, target as AnyFunction)
        : decorate(policy, options, target, key, descriptor);
  };
}

/** Nothing type-checks a project before it runs, so a mistyped option would otherwise do nothing. */
function checked(policy: Policy, options: unknown = {}): CommonOptions {
  const { kind } = policy;
  if (typeof options !== "object" || options === null || Array.isArray(options))
    throw new TypeError(`${kind} takes an object of options, and then perhaps a function.`);
  const types = new Map(Object.entries<OptionType>({ ...policy.types, name: NAME }));
  for (const [option, value] of Object.entries(options)) {
    const type = types.get(option);
    if (!type)
      throw new TypeError(`${kind} has no option ${quote(option)}. It has: ${[...types.keys()].join(", ")}.`);
    if (value !== undefined && !type.accepts(value))
      throw new TypeError(`${kind}: ${option} must be ${type.expected}.`);
  }
  const conflict = policy.conflict?.(options);
  if (conflict) throw new TypeError(`${kind}: ${conflict}.`);
  return { ...options };
}

function wrap(policy: Policy, options: CommonOptions, fn: AnyFunction): AnyFunction {
  if (typeof fn !== "function" || Object.getOwnPropertyDescriptor(fn, "prototype")?.writable === false)
    throw misplaced(policy);
  // Funq's and auth's wrappers have names of their own, and are the only functions with marks.
  const isUsers = Object.getOwnPropertySymbols(fn).length === 0;
  const declared = declare(policy, options, fn, (isUsers && fn.name) || undefined);
  checkNow(declared);
  return addPolicy(declared, fn);
}

function decorate(
  policy: Policy,
  options: CommonOptions,
  on: unknown,
  key: unknown,
  descriptor: unknown,
): unknown {
  const method = (descriptor as PropertyDescriptor | undefined)?.value;
  if (typeof key === "string" && typeof method === "function") {
    const declared = declare(policy, options, method, key);
    declared.target.className = classOf(on).name;
    checkNow(declared);
    return { ...(descriptor as PropertyDescriptor), value: addPolicy(declared, method) };
  }
  const context = key as ClassMethodDecoratorContext | undefined;
  if (context?.kind !== "method") throw misplaced(policy);
  const declared = declare(policy, options, on as AnyFunction, String(context.name));
  const { target } = declared;
  target.awaitsClass = true;
  context.addInitializer(function (this: unknown): void {
    if (target.awaitsClass) target.className = declaringClass(this, context.name, target);
    target.awaitsClass = false;
    if (!origin.isForMarkers) scopeOf().started(declared);
  });
  return addPolicy(declared, on as AnyFunction);
}

function declare(
  policy: Policy,
  options: CommonOptions,
  fn: AnyFunction,
  ownName: string | undefined,
): Declared {
  if (isAsyncGenerator(fn)) {
    throw new TypeError(
      `${policy.kind} cannot guard a generator. Put it on the calls that the generator makes.`,
    );
  }
  const target = policiesOf(fn)[0]?.target ?? { name: ownName };
  target.name = options.name ?? target.name;
  return checkAtStart({ policy, options, target });
}

/** The instance may be of a subclass. */
function declaringClass(self: unknown, key: string | symbol, target: Target): string {
  for (let at = self; at; at = Object.getPrototypeOf(at)) {
    if (policiesOf(Object.getOwnPropertyDescriptor(at, key)?.value)[0]?.target === target)
      return classOf(at).name;
  }
  return classOf(self).name;
}

function classOf(holder: unknown): { name: string } {
  return typeof holder === "function" ? holder : Object(holder).constructor;
}

function misplaced({ kind }: Policy): TypeError {
  return new TypeError(`${kind} goes on a method, or round a function: ${kind}(options, fn).`);
}
