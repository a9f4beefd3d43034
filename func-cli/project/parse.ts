import { admissionProblems } from "../manifests/admission/index.ts";
import { conform, type Findings } from "./conform.ts";
import { describeIssue, toProblems } from "./issues.ts";
import { upgrade } from "./older-shapes.ts";
import { fileError, formatPath, MAX_PROBLEMS, type Problem, sentenceOf } from "./problems.ts";
import { type FuncConfig, funcConfig } from "./schema/index.ts";
import { parseYaml } from "./yaml-source.ts";

/** Checks func.yaml's text, of any age. `label` is what messages call the file. */
export function parseConfig(text: string, label: string): { config: FuncConfig; notice?: string } {
  const source = parseYaml(text, label);
  const { value, originOf, ...older } = upgrade(source.value ?? {});
  const findings: Findings = { problems: [], keysWithoutEffect: [] };
  const input = conform(funcConfig, { value, spelling: upgrade(source.spelling).value, path: [] }, findings);
  // Generating a parser costs more than one use of it saves.
  const result = funcConfig.safeParse(input, { error: describeIssue, jitless: true });
  const found = [...findings.problems, ...toProblems(result.error?.issues ?? [], [])];
  if (result.success && found.length === 0) found.push(...admissionProblems(result.data));

  const asWritten = ({ path, message }: Problem): Problem => ({ path: originOf(path), message });
  const problems = [...older.problems, ...found.map(asWritten)];
  if (!result.success || problems.length > 0) {
    const lines = problems.slice(0, MAX_PROBLEMS).map((problem) => ({
      line: source.lineOf(problem.path),
      message: sentenceOf(problem),
    }));
    throw fileError(label, lines, "Correct the file. Every key is described in funqy's docs/func-yaml.md.");
  }
  const skipped = [...older.keysWithoutEffect, ...findings.keysWithoutEffect].map(formatPath).join(", ");
  if (!skipped) return { config: result.data };
  return {
    config: result.data,
    notice: `${label}: these keys mean nothing to funqy and can go: ${skipped}.`,
  };
}
