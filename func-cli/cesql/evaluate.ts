import { Budget, OverBudget } from "./budget.ts";
import { findFunction } from "./functions.ts";
import { isLike } from "./like.ts";
import type { Expression } from "./parse.ts";
import {
  type Attributes,
  attributeOf,
  equalsAs,
  type Result,
  toBoolean,
  toInteger,
  type Value,
} from "./values.ts";

interface Scope {
  event: Attributes;
  budget: Budget;
}

type Binary = Extract<Expression, { kind: "binary" }>;

/** Arithmetic wraps at 32 bits, as Knative's does. */
const ON_INTEGERS: Record<string, (a: number, b: number) => Value> = {
  "+": (a, b) => (a + b) | 0,
  "-": (a, b) => (a - b) | 0,
  "*": Math.imul,
  "/": (a, b) => (a / b) | 0,
  "%": (a, b) => (a % b) | 0,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** Never throws. After an error, every enclosing operation gives the zero of its type. */
export function evaluateCesql(expression: Expression, event: Attributes): Result {
  try {
    return evaluate(expression, { event, budget: new Budget() });
  } catch (error) {
    if (error instanceof OverBudget) return { value: false, error: "generic" };
    throw error;
  }
}

function evaluate(node: Expression, scope: Scope): Result {
  const result = evaluateNode(node, scope);
  if (typeof result.value === "string") scope.budget.spend(result.value.length);
  return result;
}

function evaluateNode(node: Expression, scope: Scope): Result {
  switch (node.kind) {
    case "literal":
      return { value: node.value };
    case "exists":
      return { value: attributeOf(scope.event, node.name) !== undefined };
    case "attribute": {
      const value = attributeOf(scope.event, node.name);
      return value === undefined ? { value: false, error: "missingAttribute" } : { value };
    }
    case "not":
      return chain(evaluate(node.operand, scope), false, not);
    case "negate":
      return chain(evaluate(node.operand, scope), 0, (value) => onIntegers("-", 0, value));
    case "like":
      return chain(evaluate(node.operand, scope), false, (value) => ({
        value: isLike(String(value), node.pattern, scope.budget),
      }));
    case "in":
      return chain(evaluate(node.operand, scope), false, (value) => isIn(value, node.set, scope));
    case "call":
      return call(node.name, node.parameters, scope);
    case "binary":
      return /^[A-Z]/.test(node.operator) ? logic(node, scope) : binary(node, scope);
  }
}

function chain<Type extends Value>(
  { value, error }: Result<Type>,
  zero: Value,
  next: (value: Type) => Result,
): Result {
  return error ? { value: zero, error } : next(value);
}

/** The conformance kit wants NOT of an integer to be a failed cast, whose false is then negated. */
function not(operand: Value): Result {
  const cast: Result<boolean> =
    typeof operand === "number" ? { value: false, error: "cast" } : toBoolean(operand);
  return { ...cast, value: !cast.value };
}

function isIn(value: Value, set: Expression[], scope: Scope): Result {
  for (const item of set) {
    const found = chain(evaluate(item, scope), false, (candidate) => equalsAs(candidate, value));
    if (found.value || found.error) return found;
  }
  return { value: false };
}

function call(name: string, parameters: Expression[], scope: Scope): Result {
  const builtIn = findFunction(name, parameters.length);
  if (!builtIn) return { value: false, error: "missingFunction" };
  const values: Value[] = [];
  for (const parameter of parameters) {
    const { value, error } = evaluate(parameter, scope);
    if (error) return { value: builtIn.zero, error };
    values.push(value);
  }
  return builtIn.run(values, scope.budget);
}

function logic({ operator, left, right }: Binary, scope: Scope): Result {
  const first = chain(evaluate(left, scope), false, toBoolean);
  if (first.error || (operator !== "XOR" && first.value === (operator === "OR"))) return first;
  const second = chain(evaluate(right, scope), false, toBoolean);
  return operator === "XOR" && !second.error ? { value: first.value !== second.value } : second;
}

function binary({ operator, left, right }: Binary, scope: Scope): Result {
  const first = evaluate(left, scope);
  const second = first.error ? first : evaluate(right, scope);
  if (second.error) return { value: zeroOf(operator), error: second.error };
  if (operator in ON_INTEGERS) return onIntegers(operator, first.value, second.value);
  return chain(equalsAs(first.value, second.value), false, (equal) => ({
    value: equal === (operator === "="),
  }));
}

function onIntegers(operator: string, left: Value, right: Value): Result {
  const [a, b] = [toInteger(left), toInteger(right)];
  const error = a.error ?? b.error ?? (b.value === 0 && "/%".includes(operator) ? "math" : undefined);
  const apply = ON_INTEGERS[operator];
  return error || !apply ? { value: zeroOf(operator), error } : { value: apply(a.value, b.value) };
}

function zeroOf(operator: string): Value {
  return "+-*/%".includes(operator) ? 0 : false;
}
