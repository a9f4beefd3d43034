import { quote, StartError } from "./errors.ts";
import { LOG_LEVELS, type LogLevel } from "./log.ts";

export type Env = Readonly<Record<string, string | undefined>>;

export interface Limits {
  /** Bytes, after unpacking. */
  body: number;
  depth: number;
  fields: number;
  batch: number;
}

export interface Settings {
  /** What they were read from. */
  env: Env;
  export: string | undefined;
  limits: Limits;
  logLevel: LogLevel;
  logFormat: "json" | "text";
}

/** How to read one kind of setting. `parse` gives undefined for text that is not `expected`. */
export interface SettingType<T> {
  expected: string;
  parse(text: string): T | undefined;
}

/** What runtime/config adds, in a project that has config files or imports it. */
interface Configuration {
  environment(defaults: Env, given: Env): Env;
  check(env: Env): void;
}

let configuration: Configuration | undefined;

export function configureWith(given: Configuration): void {
  configuration = given;
}

/** What an adapter reads its settings from. `defaults` are the build's, and lose to `given`. */
export function environment(defaults: Env, given: Env): Env {
  return configuration?.environment(defaults, given) ?? { ...defaults, ...given };
}

/** Throws one StartError for all that is wrong with the configuration. */
export function checkConfig({ env }: Settings): void {
  configuration?.check(env);
}

export function readSettings(env: Env): Settings {
  const positive = integer(1, Number.MAX_SAFE_INTEGER);
  return {
    env,
    export: env.FUNQY_EXPORT?.trim() || undefined,
    limits: {
      body: setting(env, "FUNQY_LIMITS_BODY", SIZE) ?? 10 * 2 ** 20,
      depth: setting(env, "FUNQY_LIMITS_DEPTH", integer(1, 2000)) ?? 256,
      fields: setting(env, "FUNQY_LIMITS_FIELDS", positive) ?? 1000,
      batch: setting(env, "FUNQY_LIMITS_BATCH", positive) ?? 10_000,
    },
    logLevel: setting(env, "FUNQY_LOG_LEVEL", oneOf(LOG_LEVELS)) ?? "info",
    logFormat: setting(env, "FUNQY_LOG_FORMAT", oneOf(["json", "text"])) ?? "json",
  };
}

export function setting<T>(env: Env, name: string, type: SettingType<T>): T | undefined {
  const text = env[name]?.trim();
  if (!text) return undefined;
  const value = type.parse(text.toLowerCase());
  if (value === undefined) throw new StartError(`${name} must be ${type.expected}, not ${quote(text)}.`);
  return value;
}

export function integer(min: number, max: number): SettingType<number> {
  return {
    expected: `a whole number from ${min}${max < Number.MAX_SAFE_INTEGER ? ` to ${max}` : " up"}`,
    parse: (text: string): number | undefined =>
      /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max ? Number(text) : undefined,
  };
}

export function oneOf<const T extends string>(choices: readonly T[]): SettingType<T> {
  return {
    expected: `one of ${choices.join(", ")}`,
    parse: (text: string): T | undefined => choices.find((choice) => choice === text),
  };
}

const SIZE: SettingType<number> = {
  expected: "a size such as 65536, 64KiB or 10MiB",
  parse(text: string): number | undefined {
    const [, count, unit] = /^([1-9]\d*) ?(?:([kmg])i?)?b?$/.exec(text) ?? [];
    return count ? Number(count) * 1024 ** (unit ? "kmg".indexOf(unit) + 1 : 0) : undefined;
  },
};

/** In milliseconds. */
export const DURATION: SettingType<number> = {
  expected: "a duration such as 500ms, 30s or 2m, of at most a day",
  parse(text: string): number | undefined {
    const [, count, unit] = /^(\d+(?:\.\d+)?) ?(ms|s|m)?$/.exec(text) ?? [];
    const milliseconds = Math.round(Number(count) * (unit === "ms" ? 1 : unit === "m" ? 60_000 : 1000));
    return milliseconds <= 86_400_000 ? milliseconds : undefined;
  },
};
