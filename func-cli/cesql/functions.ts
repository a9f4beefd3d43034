import type { Budget } from "./budget.ts";
import { MAX_INTEGER, type Result, toBoolean, toInteger, type Value } from "./values.ts";

interface BuiltIn {
  /** The least and the most parameters. */
  takes: [number, number];
  /** Its value when a parameter fails. */
  zero: Value;
  run(values: Value[], budget: Budget): Result;
}

const ANY = Number.POSITIVE_INFINITY;

const BUILT_INS = new Map<string, BuiltIn>([
  ["INT", unary(0, toInteger)],
  ["BOOL", unary(false, toBoolean)],
  ["STRING", unary("", (value) => ({ value: String(value) }))],
  ["ABS", unary(0, absolute)],
  ["LENGTH", unary(0, (value) => ({ value: [...String(value)].length }))],
  ["LOWER", unary("", (value) => ({ value: String(value).toLowerCase() }))],
  ["UPPER", unary("", (value) => ({ value: String(value).toUpperCase() }))],
  ["TRIM", unary("", (value) => ({ value: String(value).trim() }))],
  ["CONCAT", { takes: [0, ANY], zero: "", run: (values): Result => ({ value: values.join("") }) }],
  ["CONCAT_WS", { takes: [1, ANY], zero: "", run: joined }],
  ["LEFT", cutting(2, (text, count) => edge(text, count, 0))],
  ["RIGHT", cutting(2, (text, count) => edge(text, count, Math.max(0, text.length - count)))],
  ["SUBSTRING", cutting(3, substring)],
]);

export function findFunction(name: string, parameterCount: number): BuiltIn | undefined {
  const found = BUILT_INS.get(name);
  return found && found.takes[0] <= parameterCount && parameterCount <= found.takes[1] ? found : undefined;
}

function unary(zero: Value, run: (value: Value) => Result): BuiltIn {
  return { takes: [1, 1], zero, run: ([value = zero]) => run(value) };
}

/** A function of a string's characters and one or two integers. */
function cutting(most: number, cut: (text: string[], first: number, second?: number) => Result): BuiltIn {
  const run = ([text, ...rest]: Value[]): Result => {
    const integers = rest.map(toInteger);
    if (integers.some(({ error }) => error)) return { value: "", error: "cast" };
    return cut([...String(text)], integers[0]?.value ?? 0, integers[1]?.value);
  };
  return { takes: [2, most], zero: "", run };
}

function absolute(operand: Value): Result {
  const { value, error } = toInteger(operand);
  if (error) return { value, error };
  return -value > MAX_INTEGER ? { value: MAX_INTEGER, error: "math" } : { value: Math.abs(value) };
}

function joined([separator, ...values]: Value[], budget: Budget): Result {
  budget.spend(String(separator).length * values.length);
  return { value: values.join(String(separator)) };
}

function edge(text: string[], count: number, start: number): Result {
  if (count < 0) return { value: text.join(""), error: "functionEvaluation" };
  return { value: text.slice(start, start + count).join("") };
}

/** Positions count from 1, or from the end when negative. */
function substring(text: string[], position: number, length: number = text.length): Result {
  if (Math.abs(position) > text.length || length < 0) return { value: "", error: "functionEvaluation" };
  const start = position > 0 ? position - 1 : text.length + position;
  return { value: text.slice(start, start + length).join("") };
}
