import type * as z from "zod";
import { conform, type Findings } from "./conform.ts";
import { fileError, formatPath, type Path, type Problem } from "./problems.ts";
import { type FuncConfig, funcConfig } from "./schema/index.ts";
import { isMapping } from "./schema/values.ts";
import { parseYaml } from "./yaml-source.ts";

const TYPE_NAMES: Record<string, string> = {
  array: "a list",
  boolean: "true or false",
  int: "a whole number",
  number: "a number",
  object: "a mapping of keys to values",
  record: "a mapping of keys to values",
  string: "text",
};

/** Checks func.yaml's text. `label` is what messages call the file. */
export function parseConfig(text: string, label: string): { config: FuncConfig; notice?: string } {
  const { value, spelling, lineOf } = parseYaml(text, label);
  const findings: Findings = { problems: [], keysWithoutEffect: [] };
  const input = conform(funcConfig, { value: value ?? {}, spelling, path: [] }, findings);
  const result = funcConfig.safeParse(input, { error: describeIssue });
  const problems = [...findings.problems, ...toProblems(result.error?.issues ?? [], [])];
  if (!result.success || problems.length > 0) {
    const lines = problems.map(({ path, message }) => ({
      line: lineOf(path),
      message: `${formatPath(path)} ${message}${message.endsWith("?") ? "" : "."}`,
    }));
    throw fileError(label, lines, "Correct the file. Every key is described in funqy's docs/func-yaml.md.");
  }
  const skipped = findings.keysWithoutEffect.map(formatPath).join(", ");
  if (!skipped) return { config: result.data };
  return {
    config: result.data,
    notice: `${label}: these keys mean nothing to funqy and can go: ${skipped}.`,
  };
}

/** Never quotes the value, which may be a secret. */
function describeIssue(issue: z.core.$ZodRawIssue): string | undefined {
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

function toProblems(issues: readonly z.core.$ZodIssue[], parent: Path): Problem[] {
  return issues.flatMap((issue): Problem[] => {
    const path = [...parent, ...issue.path];
    if (issue.code === "invalid_key") return toProblems(issue.issues, path);
    const meant = issue.code === "invalid_union" ? issue.errors.find(hasRightType) : undefined;
    return meant ? toProblems(meant, path) : [{ path, message: issue.message }];
  });
}

function hasRightType(branch: z.core.$ZodIssue[]): boolean {
  return !branch.some((issue) => issue.code === "invalid_type" && issue.path.length === 0);
}
