import type { OptionType } from "./option-types.ts";
import type { Recorder } from "./recorder.ts";

/** Outermost first. */
export const NESTING = ["Fallback", "Retry", "CircuitBreaker", "Timeout", "Bulkhead"] as const;

/** One call of a guarded function, across all its attempts. */
export interface Invocation {
  readonly self: unknown;
  readonly args: unknown[];
  fallback: "applied" | "notApplied" | "notDefined";
}

export type Work = (signal: AbortSignal | undefined) => Promise<unknown>;

/** A policy at work, with whatever it remembers between calls. */
export type Runner = (next: Work, signal: AbortSignal | undefined, call: Invocation) => Promise<unknown>;

export interface CommonOptions {
  /** Stands for the function in config keys and metrics. Default: its own name, or its Funq's. */
  name?: string;
}

/** One of the five. */
export interface Policy<Options = object> {
  kind: (typeof NESTING)[number];
  types: Record<Exclude<keyof Options, "name">, OptionType>;
  /** What is wrong between options that are each valid. */
  conflict?(options: Options): string | undefined;
  start(options: Options, record: Recorder): Runner;
}

/** What a function is called. All its policies share one, since some learn the name late. */
export interface Target {
  className?: string | undefined;
  name?: string | undefined;
  /** A standard decorator is not told its class. The first instance shows it. */
  awaitsClass?: boolean;
}

/** A policy as it was written on one function. */
export interface Declared {
  policy: Policy;
  options: object;
  target: Target;
}

export function labelOf({ className, name = "anonymous" }: Target): string {
  return className ? `${className}.${name}` : name;
}
