import { quote, Refusal } from "../../errors.ts";
import { counts, type ErrorList } from "../matching.ts";
import { ERRORS, NAME } from "../option-types.ts";
import type { CommonOptions, Policy, Runner } from "../policy.ts";
import type { Recorder } from "../recorder.ts";

// biome-ignore lint/suspicious/noExplicitAny: a decorator's options cannot know the method's parameters
export interface FallbackOptions<Args = any, Result = unknown> extends CommonOptions {
  /** Gives the result in place of the call that failed. */
  value?: (call: { failure: unknown; parameters: Args }) => Result | Promise<Result>;
  /** Or a method of the same object, which gets the same arguments. */
  fallbackMethod?: string;
  /** Default: every error but InvalidInput. */
  applyOn?: ErrorList;
  /** Wins over `applyOn`. */
  skipOn?: ErrorList;
}

export const FALLBACK: Policy<FallbackOptions> = {
  kind: "Fallback",
  types: {
    value: {
      expected: "a function, given in code",
      accepts: (value: unknown): boolean => typeof value === "function",
    },
    fallbackMethod: NAME,
    applyOn: ERRORS,
    skipOn: ERRORS,
  },
  conflict: ({ value, fallbackMethod }: FallbackOptions): string | undefined =>
    !value === !fallbackMethod ? "give either value or fallbackMethod" : undefined,
  start({ value, fallbackMethod, applyOn, skipOn }: FallbackOptions, record: Recorder): Runner {
    return async (next, signal, call): Promise<unknown> => {
      // On every call, so that a slip shows before the first outage does.
      const method = fallbackMethod && Object(call.self)[fallbackMethod];
      if (fallbackMethod && typeof method !== "function") {
        throw new TypeError(
          `The fallbackMethod of ${record.method}, ${quote(fallbackMethod)}, is not a method.`,
        );
      }
      call.fallback = "notApplied";
      try {
        return await next(signal);
      } catch (failure) {
        // Whatever `applyOn` lists, a caller whom auth refused gets no result.
        if (signal?.aborted || failure instanceof Refusal || !counts(failure, applyOn, skipOn)) throw failure;
        call.fallback = "applied";
        return value
          ? value.call(call.self, { failure, parameters: call.args })
          : method.apply(call.self, call.args);
      }
    };
  },
};
