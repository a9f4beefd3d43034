import { splitList } from "../config/names.ts";

/** What one option takes. One with no `parse` cannot come from config. */
export interface OptionType {
  expected: string;
  accepts(value: unknown): boolean;
  parse?(text: string): unknown;
}

type UnitName = "nanos" | "micros" | "millis" | "seconds" | "minutes" | "hours" | "half_days" | "days";

const MILLISECONDS: Record<UnitName, number> = {
  nanos: 1e-6,
  micros: 1e-3,
  millis: 1,
  seconds: 1000,
  minutes: 60_000,
  hours: 3_600_000,
  half_days: 43_200_000,
  days: 86_400_000,
};

/** Java's ChronoUnit, in either case. */
export type Unit = UnitName | Uppercase<UnitName>;

/** A longer timer would fire at once. */
export const LONGEST_TIMER: number = 2 ** 31 - 1;

export function milliseconds(amount: number, unit: Unit = "millis"): number {
  return amount * MILLISECONDS[unit.toLowerCase() as UnitName];
}

export function numberFrom(min: number, max: number = Number.MAX_VALUE): OptionType {
  return {
    expected: `a number from ${min} ${max < Number.MAX_VALUE ? `to ${max}` : "up"}`,
    accepts: (value: unknown): boolean => typeof value === "number" && value >= min && value <= max,
    parse: (text: string): number => (/^-?\d*\.?\d+$/.test(text) ? Number(text) : Number.NaN),
  };
}

export function wholeFrom(min: number): OptionType {
  return {
    ...numberFrom(min),
    expected: `a whole number from ${min} up`,
    accepts: (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= min,
  };
}

export const UNIT: OptionType = {
  expected: `one of ${Object.keys(MILLISECONDS).join(", ")}`,
  accepts: (value: unknown): boolean =>
    typeof value === "string" && Object.hasOwn(MILLISECONDS, value.toLowerCase()),
  parse: (text: string): string => text,
};

export const NAME: OptionType = {
  expected: "a name",
  accepts: (value: unknown): boolean => typeof value === "string" && value !== "",
  parse: (text: string): string => text,
};

export const ERRORS: OptionType = {
  expected: "a list of error classes or their names",
  accepts: (value: unknown): boolean =>
    Array.isArray(value) &&
    value.every((each) => NAME.accepts(each) || (typeof each === "function" && each.prototype)),
  parse: splitList,
};
