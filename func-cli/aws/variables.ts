import { CliError } from "../errors.ts";
import { declaredEnvs, type Environment, readVariable } from "../project/envs.ts";
import type { FuncConfig } from "../project/index.ts";

export const STREAMING = "FUNQY_LAMBDA_STREAMING";
export const PARTIAL_BATCH = "FUNQY_LAMBDA_PARTIAL_BATCH";

const SIZE_LIMIT = 4096;
const RESERVED =
  /^(LAMBDA_(TASK_ROOT|RUNTIME_DIR)|AWS_(REGION|DEFAULT_REGION|EXECUTION_ENV|ACCESS_KEY(_ID)?|SECRET_(ACCESS_)?KEY|SESSION_TOKEN|LAMBDA_(FUNCTION_(NAME|VERSION|MEMORY_SIZE)|INITIALIZATION_TYPE|LOG_(GROUP|STREAM)_NAME|RUNTIME_API)))$/;

export type Variables = Record<string, string>;

/** `run.envs` as Lambda takes it, and each entry that is left out, with the reason. */
export function variablesOf(
  config: FuncConfig,
  local: Environment,
): { variables: Variables; leftOut: string[] } {
  const variables: Variables = {};
  const leftOut: string[] = [];
  const unset = new Set<string>();
  for (const { name = "", source } of declaredEnvs(config)) {
    const problem = nameProblem(name);
    if (source.from !== "text" && source.from !== "env")
      leftOut.push(`${name || "every key"} (from the cluster's ${source.from} ${source.name})`);
    else if (problem) leftOut.push(`${name} (${problem})`);
    else if (source.from === "text") variables[name] = source.text;
    else {
      const value = readVariable(local, source.variable);
      if (value === undefined) unset.add(source.variable);
      else variables[name] = value;
    }
  }
  if (unset.size > 0) {
    throw new CliError(`run.envs in func.yaml reads variables that are not set: ${[...unset].join(", ")}.`, {
      hint: "Set them in this shell.",
    });
  }
  if (config.run.export) variables.FUNQY_EXPORT = config.run.export;
  if (config.deploy.lambda?.url?.stream) variables[STREAMING] = "true";
  return { variables, leftOut };
}

export function withPartialBatch(variables: Variables, arns: string[]): Variables {
  return arns.length > 0 ? { ...variables, [PARTIAL_BATCH]: [...arns].sort().join(",") } : variables;
}

/** Checked here, before anything changes, and because Lambda's own refusal quotes every value. */
export function checkSize(variables: Variables): void {
  const size = Buffer.byteLength(JSON.stringify(variables));
  if (size <= SIZE_LIMIT) return;
  const [largest] = Object.entries(variables).sort(([, a], [, b]) => b.length - a.length);
  throw new CliError(
    `The variables take ${size} bytes, and Lambda allows ${SIZE_LIMIT}. The largest is ${largest?.[0]}.`,
    {
      hint: "Ship large values as files with build.include, or read them from a store in onStart.",
    },
  );
}

function nameProblem(name: string): string | undefined {
  if (name === STREAMING || name === PARTIAL_BATCH) return "funqy sets it from deploy.lambda";
  if (RESERVED.test(name)) return "Lambda reserves the name";
  return /^[a-zA-Z]\w+$/.test(name)
    ? undefined
    : 'Lambda wants a letter, then one or more letters, digits or "_"';
}
