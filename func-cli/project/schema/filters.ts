import * as z from "zod";
import { text } from "./values.ts";

export const ATTRIBUTE_NAME = /^[a-z][a-z0-9]*$/;

/** One of Knative's filter dialects. */
export interface Filter {
  exact?: Record<string, string>;
  prefix?: Record<string, string>;
  suffix?: Record<string, string>;
  all?: Filter[];
  any?: Filter[];
  not?: Filter;
  cesql?: string;
}

const attributeName = z
  .string()
  .regex(ATTRIBUTE_NAME, "is not an attribute's name: use lower-case letters and digits, a letter first");

const comparison = z
  .record(attributeName, text)
  .refine((attributes) => Object.keys(attributes).length > 0, "must not be empty");

const filter: z.ZodType<Filter> = z.lazy(() =>
  z
    .object({
      exact: comparison.optional(),
      prefix: comparison.optional(),
      suffix: comparison.optional(),
      all: z.array(filter).min(1).optional(),
      any: z.array(filter).min(1).optional(),
      not: filter.optional(),
      cesql: text.optional(),
    })
    .refine(
      (dialects) => Object.keys(dialects).length === 1,
      "needs exactly one of exact, prefix, suffix, all, any, not or cesql",
    ),
);

export const filters = z.union([z.record(attributeName, z.string()), z.array(filter)], {
  error: "must be a mapping of attributes to values, or a list of Knative filters",
});
