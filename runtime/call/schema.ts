import type { StandardSchemaV1 } from "@standard-schema/spec";

export type Issue = StandardSchemaV1.Issue;
export type Checked = StandardSchemaV1.Result<unknown>;

const ISSUES_SHOWN = 20;

export function validate(schema: StandardSchemaV1, value: unknown): Checked | Promise<Checked> {
  return schema["~standard"].validate(value);
}

export function pathOf(issue: Issue): PropertyKey[] {
  return Array.from(issue.path ?? [], (segment) => (typeof segment === "object" ? segment.key : segment));
}

/** The first issues, as a caller reads them: `items.0.sku` and what is wrong there. */
export function listIssues(issues: readonly Issue[]): { path: string; message: string }[] {
  return issues.slice(0, ISSUES_SHOWN).map((issue) => ({
    path: pathOf(issue).map(String).join(".").slice(0, 200),
    message: issue.message.slice(0, 500),
  }));
}

export function describeIssues(issues: readonly Issue[]): string {
  const shown = listIssues(issues).map(({ path, message }) => (path ? `${path}: ${message}` : message));
  return (
    shown.join("; ") + (issues.length > shown.length ? `; and ${issues.length - shown.length} more` : "")
  );
}
