import { LambdaClient } from "@aws-sdk/client-lambda";
import { CliError } from "../errors.ts";
import { REGION } from "../project/schema/lambda.ts";
import type { Reporter } from "../reporter.ts";

/** Lambda in one region. */
export interface Aws {
  client: LambdaClient;
  region: string;
  reporter: Reporter;
  /** The limit on each wait, and on the retries of each request. */
  timeoutSeconds: number;
}

interface ConnectOptions {
  region: string | undefined;
  profile: string | undefined;
  reporter: Reporter;
  timeoutSeconds?: number;
  /** How long a request may go without a byte. */
  silenceSeconds?: number;
}

export async function withAws<T>(options: ConnectOptions, work: (aws: Aws) => Promise<T>): Promise<T> {
  const { profile, reporter, timeoutSeconds = 120, silenceSeconds = 120 } = options;
  const { env } = process;
  // AWS's own CLI reads AWS_DEFAULT_REGION, and this SDK does not.
  const chosen = options.region ?? (env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined);
  if (chosen !== undefined && !REGION.test(chosen))
    throw new CliError(`The region must be one such as eu-west-1, not ${JSON.stringify(chosen)}.`);
  // The notice is about later releases of the SDK than the one that package.json allows.
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  const silent = (): void => {};
  const client = new LambdaClient({
    region: chosen,
    profile,
    // `request` retries, since it knows what is safe to send twice.
    maxAttempts: 1,
    requestHandler: { connectionTimeout: 10_000, socketTimeout: silenceSeconds * 1000 },
    logger: {
      debug: silent,
      info: silent,
      error: silent,
      warn: (text: unknown): void => reporter.detail(String(text)),
    },
  });
  try {
    const region = await client.config.region().catch((cause: unknown) => {
      const hint = "Pass --region, or set deploy.lambda.region in func.yaml, or AWS_REGION.";
      throw new CliError("No AWS region is chosen.", { hint, cause });
    });
    return await work({ client, region, reporter, timeoutSeconds });
  } finally {
    client.destroy();
  }
}
