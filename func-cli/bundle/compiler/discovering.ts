import type { Plugin } from "rolldown";
import { CLUSTER_TYPES } from "../discovery.ts";
import { ownFile } from "../own-files.ts";

const provider = (name: string): string => ownFile(`runtime/discovery/providers/${name}`);

/** Leaves out the Kubernetes client unless `types` needs it, and the kubeconfig library always. */
export function discovering(types: ReadonlySet<string>): Plugin {
  const replacements = new Map([
    [provider("kubernetes-api/kubeconfig"), "export async function fromKubeconfig() {}"],
    ...CLUSTER_TYPES.filter((type) => !types.has(type)).map(
      (type) => [provider(type), leftOut(type)] as const,
    ),
  ]);
  return {
    name: "funqy:discovering",
    load: {
      filter: { id: /[\\/](kubernetes|knative|kubeconfig)\.[jt]s$/ },
      handler: (id: string): string | undefined => replacements.get(id),
    },
  };
}

function leftOut(type: string): string {
  const reason = `is ${type}, which this build left out. To have it built in, set that type in application.properties or as plain text in func.yaml's run.envs, and build again`;
  return `export function ${type}Discovery({ parameters }) { parameters.refuse("type", ${JSON.stringify(reason)}); }`;
}
