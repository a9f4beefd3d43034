import { CliError } from "../errors.ts";
import type { Project } from "../project/index.ts";

export interface NamespaceFlags {
  namespace?: string;
}

/** Undefined leaves the choice to the kubeconfig's context. */
export function chosenNamespace(
  { namespace }: NamespaceFlags,
  project: Project | undefined,
): string | undefined {
  if (namespace && !/^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/.test(namespace)) {
    throw new CliError(`${JSON.stringify(namespace)} cannot be a namespace.`, {
      hint: "A namespace is at most 63 lower-case letters, digits and hyphens.",
    });
  }
  return namespace || project?.config.namespace || project?.config.deploy.namespace;
}
