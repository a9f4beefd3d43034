import type { Invocation } from "../invocation.ts";
import type { CommandSpec, Flag, Loaded } from "./flags.ts";

export interface AwsFlags {
  target?: string;
  region?: string;
  profile?: string;
}

export const AWS: Flag[] = [
  {
    flags: "--region <region>",
    help: "Lambda's region (default: func.yaml's, else AWS_REGION)",
    noEnv: true,
  },
  { flags: "--profile <name>", help: "the AWS profile (default: AWS_PROFILE)", noEnv: true },
];

export const TARGET: Flag[] = [
  // FUNC_TARGET belongs to `func invoke`.
  { flags: "--target <platform>", help: "where it runs", choices: ["knative", "lambda"], noEnv: true },
  ...AWS,
];

/** Loads only the target's code, so that neither client's library loads for the other's work. */
export function byTarget(usual: CommandSpec["load"], lambda: CommandSpec["load"]): CommandSpec["load"] {
  async function run(invocation: Invocation<never>): Promise<void> {
    const { target, region, profile }: AwsFlags = invocation.flags;
    if (target !== "lambda" && (region ?? profile) !== undefined) {
      const { CliError } = await import("../../errors.ts");
      throw new CliError(`${region === undefined ? "--profile" : "--region"} is only for Lambda.`, {
        hint: "Add --target lambda, or leave it out.",
      });
    }
    return (await (target === "lambda" ? lambda() : usual())).run(invocation);
  }
  return async (): Loaded => ({ run });
}
