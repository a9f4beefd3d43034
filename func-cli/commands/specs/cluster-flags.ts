import type { Flag } from "./flags.ts";

/** Pass both on to `connect`. */
export interface ClusterFlags {
  context?: string;
  kubeconfig?: string;
}

export const CLUSTER: Flag[] = [
  { flags: "--context <name>", help: "the kubeconfig's context (default: its current one)" },
  { flags: "--kubeconfig <file>", help: "the kubeconfig (default: KUBECONFIG, else ~/.kube/config)" },
];
