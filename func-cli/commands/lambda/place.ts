import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Aws, withAws } from "../../aws/connect.ts";
import { CliError } from "../../errors.ts";
import { loadProject, type Project } from "../../project/index.ts";
import type { Invocation, OutputFlags, ProjectFlags } from "../invocation.ts";
import type { AwsFlags } from "../specs/lambda-flags.ts";

export interface LambdaFlags extends AwsFlags, ProjectFlags, OutputFlags {
  name?: string;
}

/** The flags for images and clusters, of all the commands that take --target lambda. */
const CLUSTER_FLAGS = [
  ...["registry", "image", "baseImage", "platform", "registryInsecure", "registryAuthfile"],
  ...["username", "password", "token", "build", "push", "insecure"],
  ...["namespace", "allNamespaces", "context", "kubeconfig", "createMissing", "deployer"],
  ...["domain", "serviceAccount", "imagePullSecret"],
];

function warnOfClusterFlags({ typed, reporter }: Invocation<LambdaFlags>): void {
  const given = CLUSTER_FLAGS.filter((flag) => typed(flag as never));
  const spelled = given.map((flag) => `--${flag.replace(/[A-Z]/g, "-$&").toLowerCase()}`);
  if (spelled.length > 0) reporter.warn(`These flags mean nothing on Lambda: ${spelled.join(", ")}.`);
}

export async function projectIn(
  dir: string,
  { reporter }: Invocation<LambdaFlags>,
): Promise<Project | undefined> {
  return existsSync(join(dir, "func.yaml")) ? loadProject(dir, reporter) : undefined;
}

/** The function named, else the project's. A project says nothing about a function of another name. */
export async function chosenFunction(
  invocation: Invocation<LambdaFlags>,
  named: string | undefined,
): Promise<{ name: string; project?: Project }> {
  const { path } = invocation.flags;
  const project = await projectIn(path, invocation);
  const name = named ?? project?.config.name;
  if (name === undefined) {
    throw new CliError(`No function is named, and there is no func.yaml in ${resolve(path)}.`, {
      hint: "Name the function (func list --target lambda shows them), or its project's folder with --path.",
    });
  }
  if (!/^[-\w]{1,64}$/.test(name)) {
    throw new CliError(`${JSON.stringify(name)} cannot be a function's name.`, {
      hint: 'On Lambda a name is at most 64 letters, digits, "-" and "_".',
    });
  }
  return name === project?.config.name ? { name, project } : { name };
}

/** Runs `work` in the region of the flag, else of the project. */
export function onLambda<T>(
  invocation: Invocation<LambdaFlags>,
  { project, ...limits }: { project?: Project; timeoutSeconds?: number; silenceSeconds?: number },
  work: (aws: Aws) => Promise<T>,
): Promise<T> {
  const { flags, reporter } = invocation;
  warnOfClusterFlags(invocation);
  const region = flags.region ?? project?.config.deploy.lambda?.region;
  return withAws({ region, profile: flags.profile, reporter, ...limits }, work);
}
