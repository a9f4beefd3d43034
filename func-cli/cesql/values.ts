export type Value = string | number | boolean;

export type ErrorKind =
  "cast" | "math" | "missingAttribute" | "missingFunction" | "functionEvaluation" | "generic";

/** CESQL is total: an expression that fails still has a value. */
export interface Result<Type extends Value = Value> {
  value: Type;
  error?: ErrorKind;
}

/** An event's context attributes and extensions, by name. */
export type Attributes = Readonly<Record<string, unknown>>;

export const MAX_INTEGER = 2 ** 31 - 1;

export function isInteger(value: number): boolean {
  return (value | 0) === value;
}

export function attributeOf(event: Attributes, name: string): Value | undefined {
  const value = Object.hasOwn(event, name) ? event[name] : undefined;
  if (value === undefined || value === null) return undefined;
  if (typeof value === "boolean" || (typeof value === "number" && isInteger(value))) return value;
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  return value instanceof Date ? value.toISOString() : String(value);
}

export function toInteger(value: Value): Result<number> {
  const fits = typeof value !== "string" || (/^[-+]?\d+$/.test(value) && isInteger(Number(value)));
  return fits ? { value: Number(value) | 0 } : { value: 0, error: "cast" };
}

export function toBoolean(value: Value): Result<boolean> {
  if (typeof value !== "string") return { value: Boolean(value) };
  const word = value.toLowerCase();
  return word === "true" || word === "false" ? { value: word === "true" } : { value: false, error: "cast" };
}

/** Whether `value`, cast to the type of `model`, equals it. */
export function equalsAs(value: Value, model: Value): Result<boolean> {
  if (typeof model === "string") return { value: String(value) === model };
  const cast = typeof model === "number" ? toInteger(value) : toBoolean(value);
  return cast.error ? { value: false, error: cast.error } : { value: cast.value === model };
}
