import type { Reporter } from "../../func-cli/reporter.ts";

/** A reporter that keeps what it is told. */
export function recordingReporter() {
  const steps: string[] = [];
  const details: string[] = [];
  const warnings: string[] = [];
  const reporter: Reporter = {
    step: (message) => steps.push(message),
    detail: (message) => details.push(message),
    warn: (message) => warnings.push(message),
  };
  return { ...reporter, steps, details, warnings };
}
