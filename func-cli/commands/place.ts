import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Cluster, connect } from "../cluster/connect.ts";
import { CliError } from "../errors.ts";
import type { Place } from "../operate/deployed.ts";
import type { Project } from "../project/index.ts";
import type { Invocation, ProjectFlags } from "./invocation.ts";
import { chosenNamespace, type NamespaceFlags } from "./namespace-flag.ts";
import type { ClusterFlags } from "./specs/cluster-flags.ts";

export interface PlaceFlags extends ProjectFlags, NamespaceFlags, ClusterFlags {
  name?: string;
}

/** The function that a command is about, and its project if that is at hand. */
interface Subject {
  name: string;
  project: Project | undefined;
}

/** The function named, else the project's. A project says nothing about a function of another name. */
export async function chosenFunction(
  { flags, reporter, typed }: Invocation<PlaceFlags>,
  argument: string | undefined,
): Promise<Subject> {
  if (argument !== undefined && typed("name") && argument !== flags.name)
    throw new CliError(`Both ${argument} and --name ${flags.name} name a function.`, { hint: "Give one." });
  const name = argument ?? flags.name;
  const hasProject = existsSync(join(flags.path, "func.yaml"));
  if (name !== undefined && (flags.namespace || !hasProject)) return { name, project: undefined };
  if (!hasProject) {
    throw new CliError(`No function is named, and there is no func.yaml in ${resolve(flags.path)}.`, {
      hint: "Name the function (func list shows them), or its project's folder with --path.",
    });
  }
  const { loadProject } = await import("../project/index.ts");
  const project = await loadProject(flags.path, reporter);
  const isAnother = name !== undefined && name !== project.config.name;
  return isAnother ? { name, project: undefined } : { name: project.config.name, project };
}

export async function atPlace<T>(
  invocation: Invocation<PlaceFlags>,
  { name, project }: Subject,
  work: (place: Place) => Promise<T>,
): Promise<T> {
  // The name goes into label selectors, where a comma would widen them.
  if (!/^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/.test(name)) {
    throw new CliError(`${JSON.stringify(name)} cannot be a function's name.`, {
      hint: "A name is at most 63 lower-case letters, digits and hyphens. func list shows them.",
    });
  }
  return inNamespace(invocation, project, (cluster, namespace) => work({ cluster, namespace, name }));
}

export async function inNamespace<T>(
  { flags, env, reporter }: Invocation<NamespaceFlags & ClusterFlags>,
  project: Project | undefined,
  work: (cluster: Cluster, namespace: string) => Promise<T>,
): Promise<T> {
  const namespace = chosenNamespace(flags, project);
  const cluster = await connect({ env, reporter, context: flags.context, kubeconfig: flags.kubeconfig });
  return work(cluster, namespace ?? cluster.namespace ?? "default").finally(() => cluster.close());
}
