import * as z from "zod";
import { parseCesql } from "../../cesql/parse.ts";
import { CesqlSyntaxError } from "../../cesql/tokens.ts";
import type { Filter } from "../../cesql/trigger-filter.ts";
import { checkedText, text } from "./values.ts";

export const ATTRIBUTE_NAME = /^[a-z][a-z0-9]*$/;

export type { Filter };

const attributeName = z
  .string()
  .regex(ATTRIBUTE_NAME, "is not an attribute's name: use lower-case letters and digits, a letter first");

const comparison = z
  .record(attributeName, text)
  .refine((attributes) => Object.keys(attributes).length > 0, "must not be empty");

const filter: z.ZodType<Filter> = z.lazy(() =>
  z
    .object({
      exact: comparison.optional().describe("Each attribute equals its value."),
      prefix: comparison.optional().describe("Each attribute starts with its value."),
      suffix: comparison.optional().describe("Each attribute ends with its value."),
      all: z.array(filter).min(1).optional().describe("Every one of these filters matches."),
      any: z.array(filter).min(1).optional().describe("At least one of these filters matches."),
      not: filter.optional().describe("This filter does not match."),
      cesql: checkedText(cesqlProblem).optional().describe("A CloudEvents SQL expression that is true."),
    })
    .refine(
      (dialects) => Object.keys(dialects).length === 1,
      "needs exactly one of exact, prefix, suffix, all, any, not or cesql",
    ),
);

export const filters = z.union([z.record(attributeName, z.string()), z.array(filter)], {
  error: "must be a mapping of attributes to values, or a list of Knative filters",
});

function cesqlProblem(expression: string): string | undefined {
  try {
    parseCesql(expression);
    return undefined;
  } catch (error) {
    if (error instanceof CesqlSyntaxError) return `is not CloudEvents SQL: ${error.message}`;
    throw error;
  }
}
