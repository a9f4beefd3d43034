import { type Env, integer, oneOf, setting } from "../../runtime/settings.ts";

export interface LambdaSettings {
  isStreaming: boolean;
  /** How many records of one batch run at once, where order allows. */
  concurrency: number;
  /** Whether this source's mapping is known to read a list of failed records. */
  takesPartialBatch(sourceArn: string | undefined): boolean;
}

export function lambdaSettings(env: Env): LambdaSettings {
  const vouchedFor = (env.FUNQY_LAMBDA_PARTIAL_BATCH ?? "").split(",").map((arn) => arn.trim());
  return {
    isStreaming: setting(env, "FUNQY_LAMBDA_STREAMING", oneOf(["true", "false"])) === "true",
    concurrency: setting(env, "FUNQY_LAMBDA_CONCURRENCY", integer(1, 10_000)) ?? 10,
    takesPartialBatch: (sourceArn: string | undefined): boolean =>
      vouchedFor.includes("*") || (!!sourceArn && vouchedFor.includes(sourceArn)),
  };
}
