import { CliError } from "../errors.ts";
import type { Environment } from "../project/envs.ts";
import type { FuncConfig } from "../project/index.ts";
import { sentenceOf } from "../project/problems.ts";
import { deployer } from "../project/schema/deploy.ts";
import { admissionProblems } from "./admission/index.ts";
import type { Owner } from "./metadata.ts";
import { renderWorkload } from "./patched.ts";
import { coreService, entrances } from "./raw.ts";
import type { Resource } from "./resource.ts";
import type { Serves } from "./served.ts";
import { domainMappings } from "./service.ts";
import { deployerOf } from "./workload.ts";

interface WorkloadInput {
  image: string;
  env: Environment;
  serves?: Serves;
  traffic?: readonly object[];
}

/** The workload, then what makes it reachable. */
export function workloadResources(owner: Owner, { image, env, serves, traffic }: WorkloadInput): Resource[] {
  const name = deployerOf(owner.config);
  // Loading checked the file for its own deployer, but a flag or a label's variable can change the outcome.
  const problems = admissionProblems(owner.config, env);
  if (problems.length > 0) {
    throw new CliError(problems.map((problem) => `func.yaml: ${sentenceOf(problem)}`).join("\n"), {
      hint: `The ${name} deployer cannot take this. Correct the file, or use the deployer that it was written for.`,
    });
  }
  const { patched } = renderWorkload(owner, image, env);
  if (name === "raw") return [patched, coreService(owner, env), ...entrances(owner, env, serves)];
  return [{ ...patched, spec: { ...Object(patched.spec), traffic } }, ...domainMappings(owner, env)];
}

/** The config with `--deployer` applied. */
export function withDeployer(config: FuncConfig, flag: string | undefined): FuncConfig {
  if (!flag) return config;
  const { data } = deployer.safeParse(flag);
  if (data) return { ...config, deployer: data };
  throw new CliError(`funqy has no ${JSON.stringify(flag)} deployer.`, { hint: "Use knative or raw." });
}
