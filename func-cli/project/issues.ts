import type * as z from "zod";
import type { Path, Problem } from "./problems.ts";
import { isMapping } from "./schema/values.ts";

const TYPE_NAMES: Record<string, string> = {
  array: "a list",
  boolean: "true or false",
  int: "a whole number",
  number: "a number",
  object: "a mapping of keys to values",
  record: "a mapping of keys to values",
  string: "text",
};

/** Never quotes the value, which may be a secret. */
export function describeIssue(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type":
      if (issue.input === undefined) return "is required";
      if (issue.expected === "string" && isMapping(issue.input)) {
        return "must be text. Put quotes around a value that starts with {";
      }
      return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    case "invalid_value":
      return `must be ${issue.values.join(" or ")}`;
    case "too_small":
      return issue.origin === "number" ? `must be at least ${issue.minimum}` : "must not be empty";
    case "too_big":
      return `must be at most ${issue.maximum}${issue.origin === "string" ? " characters long" : ""}`;
    default:
      return undefined;
  }
}

export function toProblems(issues: readonly z.core.$ZodIssue[], parent: Path): Problem[] {
  return issues.flatMap((issue): Problem[] => {
    const path = [...parent, ...issue.path];
    if (issue.code === "invalid_key") return toProblems(issue.issues, path);
    if (issue.code === "unrecognized_keys") {
      return issue.keys.map((key) => ({ path: [...path, key], message: issue.message }));
    }
    const meant = issue.code === "invalid_union" ? issue.errors.find(hasRightType) : undefined;
    return meant ? toProblems(meant, path) : [{ path, message: issue.message }];
  });
}

function hasRightType(branch: z.core.$ZodIssue[]): boolean {
  return !branch.some((issue) => issue.code === "invalid_type" && issue.path.length === 0);
}
