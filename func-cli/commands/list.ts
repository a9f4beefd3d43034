import { CliError } from "../errors.ts";
import { whereIs } from "../operate/deployed.ts";
import { listFunctions } from "../operate/list.ts";
import { listViews } from "../operate/views.ts";
import type { Invocation, OutputFlags } from "./invocation.ts";
import type { NamespaceFlags } from "./namespace-flag.ts";
import { inNamespace } from "./place.ts";
import { printView } from "./print-view.ts";
import type { ClusterFlags } from "./specs/cluster-flags.ts";

interface ListFlags extends NamespaceFlags, ClusterFlags, OutputFlags {
  allNamespaces?: boolean;
}

export async function run(invocation: Invocation<ListFlags>): Promise<void> {
  const { flags, reporter, typed } = invocation;
  if (flags.allNamespaces && typed("namespace"))
    throw new CliError("Give --namespace or --all-namespaces, not both.");
  await inNamespace(invocation, undefined, async (cluster, namespace) => {
    const functions = await listFunctions(cluster, flags.allNamespaces ? undefined : namespace);
    const where = flags.allNamespaces
      ? `context ${cluster.context}`
      : `${whereIs({ cluster, namespace })}; -A looks in all`;
    if (functions.length === 0) reporter.step(`There are no functions in ${where}.`);
    printView(flags, functions, listViews(functions));
  });
}
