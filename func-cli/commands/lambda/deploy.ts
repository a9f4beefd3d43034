import type { Aws } from "../../aws/connect.ts";
import { readFunction, readSettled, readUrl } from "../../aws/deployed.ts";
import type { Wanted } from "../../aws/function-steps.ts";
import { remainingWork } from "../../aws/permissions.ts";
import { planDeploy } from "../../aws/plan.ts";
import { carryOut } from "../../aws/step.ts";
import { unusedKeys } from "../../aws/unused.ts";
import { variablesOf } from "../../aws/variables.ts";
import { zipOf } from "../../aws/zip.ts";
import { bundle } from "../../bundle/index.ts";
import { withOverrides } from "../../deploy/overrides.ts";
import { CliError } from "../../errors.ts";
import { loadProject, type Project } from "../../project/index.ts";
import type { Invocation } from "../invocation.ts";
import { printView } from "../print-view.ts";
import { parseTimeout } from "../timeout-flag.ts";
import { type LambdaFlags, onLambda } from "./place.ts";

interface DeployFlags extends LambdaFlags {
  env?: string[];
  timeout: string;
  traffic?: string;
  dryRun?: boolean;
}

export async function run(invocation: Invocation<DeployFlags>): Promise<void> {
  const { flags, reporter } = invocation;
  // A warning would not do: every caller would get code that was meant for a few.
  if (flags.traffic !== undefined)
    throw new CliError("--traffic needs Knative's revisions. On Lambda a deploy takes all calls.", {
      hint: "Leave --traffic out.",
    });
  const timeoutSeconds = parseTimeout(flags.timeout);
  const loaded = await loadProject(flags.path, reporter);
  const project = { ...loaded, config: withOverrides(loaded.config, { env: flags.env }) };
  await onLambda(invocation, { project, timeoutSeconds }, async (aws) =>
    deploy(aws, await build(project, invocation), flags),
  );
}

async function build(project: Project, { env, reporter }: Invocation<DeployFlags>): Promise<Wanted> {
  const { config } = project;
  const { lambda } = config.deploy;
  if (!lambda) {
    throw new CliError("func.yaml has no deploy.lambda.role, the IAM role that the function runs as.", {
      hint: "Add it, as in deploy: { lambda: { role: arn:aws:iam::123456789012:role/my-function } }.",
    });
  }
  const { variables, leftOut } = variablesOf(config, env);
  const unused = unusedKeys(config);
  if (unused.length > 0)
    reporter.warn(`These keys of func.yaml mean nothing on Lambda: ${unused.join(", ")}.`);
  if (leftOut.length > 0) reporter.warn(`These variables are not set on Lambda: ${leftOut.join(", ")}.`);
  const machine = {
    os: "linux",
    cpu: lambda.architecture === "arm64" ? "arm64" : "x64",
    libc: "glibc",
  } as const;
  const { main, files } = await bundle(project, { target: "lambda", reporter, machine });
  return {
    name: config.name,
    lambda,
    variables,
    handler: main.replace(/\.\w+$/, ".handler"),
    zip: await zipOf(files),
  };
}

async function deploy(aws: Aws, wanted: Wanted, flags: DeployFlags): Promise<void> {
  const { name, zip } = wanted;
  const { region, reporter } = aws;
  reporter.step(`${flags.dryRun ? "Dry run: deploying" : "Deploying"} ${name} to Lambda in ${region}`);
  const steps = planDeploy(aws, wanted, await readSettled(aws, name));
  const changes = steps.map(({ action }) => action);
  const result = { name, region, codeSha256: zip.sha256, changes };
  if (flags.dryRun) return printView(flags, result, { human: changes.join("\n") || "Nothing would change." });

  await carryOut(aws, steps);
  if (steps.length === 0) reporter.step("Nothing has changed.");
  const [found, address] = await Promise.all([readFunction(aws, name), readUrl(aws, name)]);
  const arn = found?.FunctionArn;
  if (!arn) throw new CliError(`The function ${name} was deleted during the deploy.`);
  const remaining = remainingWork(wanted.lambda, arn);
  if (remaining.length > 0)
    reporter.step(
      ["These sources may now call the function. Unless it is done already:", ...remaining].join("\n  "),
    );
  const url = address?.FunctionUrl;
  printView(flags, { ...result, arn, url, remaining }, { human: url ?? arn });
}
