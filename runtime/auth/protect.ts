import type { Context } from "../call/context.ts";
import { GUARD, type Guarded, guardKey, newGuards } from "../functions/guard.ts";
import { inheritMarks } from "../functions/inherit-marks.ts";
import { functionMark } from "../functions/marks.ts";
import { checkRoles } from "./refusals.ts";
import type { Rule } from "./rule.ts";

type Handler = (this: unknown, input: unknown, context: Context) => unknown;

/** Bounds the list in a program that makes rules as it runs, when no Funq follows to take them. */
const MAX_NEW_GUARDS = 1000;

/** Applies a rule as a wrapper, a standard decorator or an experimental one, as the arguments show. */
export function protect(rule: Rule, target: unknown, key?: unknown, descriptor?: unknown): unknown {
  if (key === undefined && typeof target === "function" && !isClass(target)) {
    return protectFunction(rule, target as Handler);
  }
  const method = (descriptor as PropertyDescriptor | undefined)?.value;
  if (typeof key === "string" && typeof method === "function") {
    const isStatic = typeof target === "function";
    markMethod(rule, isStatic ? target : (target as object).constructor, key, isStatic);
    return { ...(descriptor as PropertyDescriptor), value: checking(rule, method) };
  }
  const context = key as Partial<ClassMethodDecoratorContext> | undefined;
  if (context?.kind !== "method" || context.private || typeof context.name !== "string") {
    throw new TypeError(
      `${rule.marker} goes on a function or a public method. For all at once, export protectAll().`,
    );
  }
  if (!context.metadata) throw new TypeError(`@${rule.marker} needs TypeScript 5.2 or later.`);
  markMethod(rule, context.metadata, context.name, context.static === true);
  return checking(rule, target as Handler);
}

function protectFunction(rule: Rule, handler: Handler & Guarded): Handler {
  if (handler[GUARD]) throw secondRule(rule);
  const mark = { value: rule, configurable: true };
  rule.isAttached = functionMark(handler) !== undefined;
  if (rule.audience !== "anyone") {
    // The inner function is marked with Funq too, and may be exported under another name.
    if (rule.isAttached) Object.defineProperty(handler, GUARD, mark);
    else if (newGuards.length < MAX_NEW_GUARDS) newGuards.push(rule);
  }
  return Object.defineProperty(checking(rule, handler), GUARD, mark);
}

/** On the class, not the method, which another decorator may replace. */
function markMethod(rule: Rule, holder: object, method: string, isStatic: boolean): void {
  const key = guardKey(method, isStatic);
  if (Object.hasOwn(holder, key)) throw secondRule(rule);
  Object.defineProperty(holder, key, { value: rule });
}

/** The gate has checked a routed call already. This is for one that comes from other code. */
function checking({ marker, audience }: Rule, handler: Handler): Handler {
  function checked(this: unknown, input: unknown, context: Context): unknown {
    if (audience !== "anyone") {
      if (!context?.user) {
        throw new Error(
          `A function under ${marker} was called with no user on its context. ` +
            "Protect the function that calls it. In a test, pass testContext({ user: testUser() }).",
        );
      }
      checkRoles(context.user, audience);
    }
    return handler.call(this, input, context);
  }
  return inheritMarks(checked, handler);
}

function isClass(value: object): boolean {
  return Object.getOwnPropertyDescriptor(value, "prototype")?.writable === false;
}

function secondRule({ marker }: Rule): TypeError {
  return new TypeError(
    `${marker} is on a function that has a rule already. Keep one; it may list several roles.`,
  );
}
