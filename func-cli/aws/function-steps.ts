import {
  CreateFunctionCommand,
  type Runtime,
  UpdateFunctionCodeCommand,
  UpdateFunctionConfigurationCommand,
} from "@aws-sdk/client-lambda";
import { CliError } from "../errors.ts";
import type { LambdaConfig } from "../project/schema/lambda.ts";
import type { Aws } from "./connect.ts";
import { type LambdaFunction, OWNER_TAG, settledFunction } from "./deployed.ts";
import { request } from "./request.ts";
import type { Step } from "./step.ts";
import { PARTIAL_BATCH, STREAMING, type Variables } from "./variables.ts";
import type { Zip } from "./zip.ts";

/** What the project asks for. */
export interface Wanted {
  name: string;
  lambda: LambdaConfig;
  handler: string;
  zip: Zip;
  variables: Variables;
}

interface Settings {
  Role: string;
  Runtime: Runtime;
  Handler: string;
  MemorySize: number;
  Timeout: number;
}

export function functionSteps(aws: Aws, wanted: Wanted, found: LambdaFunction | undefined): Step[] {
  const { name: FunctionName, zip, variables } = wanted;
  const settings = settingsOf(wanted);
  const Architectures = [wanted.lambda.architecture ?? "x86_64"];
  const size = `${Math.ceil(zip.bytes.length / 1024)} KiB`;
  if (!found) {
    const command = new CreateFunctionCommand({
      FunctionName,
      ...settings,
      Architectures,
      Environment: { Variables: variables },
      Code: { ZipFile: zip.bytes },
      Tags: { [OWNER_TAG]: FunctionName },
    });
    return [change(aws, wanted, `create the function (${size})`, () => aws.client.send(command))];
  }
  refuseUnusable(found);
  // Lambda shows what a failed update asked for, not what runs.
  const hasFailed = found.LastUpdateStatus === "Failed";
  const changed = [
    ...differing({ ...settings }, { ...found }, Object.keys(settings)),
    ...differing(variables, found.Environment?.Variables ?? {}).map((name) => `variable ${name}`),
  ];
  const steps: Step[] = [];
  // Settings first: new code may need a new variable, and old code does not mind one.
  if (hasFailed || changed.length > 0)
    steps.push(
      configure(aws, wanted, `update ${changed.join(", ") || "the settings, after a failed update"}`),
    );
  if (hasFailed || found.CodeSha256 !== zip.sha256 || found.Architectures?.[0] !== Architectures[0]) {
    const command = new UpdateFunctionCodeCommand({ FunctionName, ZipFile: zip.bytes, Architectures });
    steps.push(change(aws, wanted, `upload the code (${size})`, () => aws.client.send(command)));
  }
  return steps;
}

export function configure(aws: Aws, wanted: Wanted, action: string): Step {
  const command = new UpdateFunctionConfigurationCommand({
    FunctionName: wanted.name,
    ...settingsOf(wanted),
    Environment: { Variables: wanted.variables },
  });
  return change(aws, wanted, action, () => aws.client.send(command));
}

function settingsOf({ lambda, handler }: Wanted): Settings {
  const { role, runtime = "nodejs24.x", memory = 256, timeout = 30 } = lambda;
  return { Role: role, Runtime: runtime as Runtime, Handler: handler, MemorySize: memory, Timeout: timeout };
}

function differing(
  a: Record<string, unknown>,
  b: Record<string, unknown>,
  keys: string[] = Object.keys({ ...a, ...b }),
): string[] {
  return keys.filter((key) => a[key] !== b[key]);
}

/** Lambda takes no other change until this one has ended. */
function change(aws: Aws, { name, variables }: Wanted, action: string, send: () => Promise<unknown>): Step {
  const secrets = Object.entries(variables).flatMap(([key, value]) =>
    key === STREAMING || key === PARTIAL_BATCH ? [] : [value],
  );
  async function run(): Promise<void> {
    await request(aws, action, send, { secrets });
    const found = await settledFunction(aws, name);
    if (!found) throw new CliError(`The function ${name} was deleted during the deploy.`);
    refuseUnusable(found);
    if (found.LastUpdateStatus !== "Failed") return;
    throw new CliError(`Lambda failed to ${action}: ${found.LastUpdateStatusReason}`, {
      hint: "What ran before still runs. Remove the cause and deploy again.",
    });
  }
  return { action, run };
}

function refuseUnusable({ FunctionName, State, StateReason, PackageType }: LambdaFunction): void {
  const hint = "Remove it with func delete --target lambda, then deploy again.";
  if (State === "Failed")
    throw new CliError(`Lambda could not set up ${FunctionName}: ${StateReason}`, { hint });
  if (PackageType === "Image")
    throw new CliError(`${FunctionName} runs an image, and Lambda cannot change that to a zip.`, { hint });
}
