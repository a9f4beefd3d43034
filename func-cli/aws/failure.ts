import { CliError, codeOf, messageOf } from "../errors.ts";

const LOG_IN =
  "Log in with aws sso login, name a profile with --profile, or set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.";

/** How Lambda refuses a role, or a right of it, that IAM has not spread yet. */
export const ROLE_NOT_READY =
  /cannot be assumed by Lambda|execution role does not have permissions|ensure the role can perform/i;

interface SdkError {
  name?: string;
  $metadata?: { httpStatusCode?: number; clockSkewCorrected?: boolean };
}

export function factsOf(error: unknown): { name: string; status: number | undefined; isSkewed: boolean } {
  const { name = "", $metadata }: SdkError = Object(error);
  return { name, status: $metadata?.httpStatusCode, isSkewed: $metadata?.clockSkewCorrected === true };
}

/** `action` reads "create the function". Lambda quotes what it refuses, so `secrets` are taken out. */
export function explain(action: string, cause: unknown, secrets: string[] = []): CliError {
  const { name } = factsOf(cause);
  if (name === "CredentialsProviderError" || name === "TokenProviderError")
    return new CliError(`There are no usable AWS credentials: ${messageOf(cause)}`, { hint: LOG_IN, cause });
  const said = redact(messageOf(cause) || (codeOf(cause) ?? name), secrets);
  // No `cause` with secrets: its stack repeats the message.
  return new CliError(`Cannot ${action}: ${said}`, {
    hint: hintFor(cause),
    cause: secrets.length > 0 ? undefined : cause,
  });
}

function redact(message: string, secrets: string[]): string {
  const spellings = secrets.flatMap((secret) => [JSON.stringify(secret).slice(1, -1), secret]);
  return spellings
    .filter((secret) => secret.length >= 4)
    .sort((a, b) => b.length - a.length)
    .reduce((text, secret) => text.replaceAll(secret, "***"), message.replace(/\s*String measured:.*/s, ""));
}

function hintFor(error: unknown): string | undefined {
  const { name, status } = factsOf(error);
  if (status === undefined) return "Check the region, the network, and AWS_ENDPOINT_URL if it is set.";
  if (ROLE_NOT_READY.test(messageOf(error)))
    return "Check that deploy.lambda.role exists, trusts lambda.amazonaws.com, and may read the sources.";
  if (name === "AccessDeniedException")
    return "funqy's docs/lambda-deploy.md lists the rights that it needs.";
  if (status === 403) return LOG_IN;
  if (status === 429) return "AWS is throttling this account. Try again later.";
  if (status === 409 || status >= 500) return "Run it again: what is done already is kept.";
  return undefined;
}
