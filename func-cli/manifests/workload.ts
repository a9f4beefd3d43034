import type { FuncConfig } from "../project/index.ts";
import type { Owner } from "./metadata.ts";

export type Deployer = NonNullable<FuncConfig["deployer"]>;

interface Reference {
  apiVersion: string;
  kind: string;
  name: string;
}

/** `deploy.deployer` is upstream's record of the last deploy, and counts where nothing else is asked for. */
export function deployerOf(config: FuncConfig): Deployer {
  return config.deployer ?? config.deploy.deployer ?? "knative";
}

/** What sinks and subscribers name. */
export function addressOf({ config }: Owner): Reference {
  const apiVersion = deployerOf(config) === "raw" ? "v1" : "serving.knative.dev/v1";
  return { apiVersion, kind: "Service", name: config.name };
}

/** What runs the pods, and so what bindings inject into. */
export function workloadOf(owner: Owner): Reference {
  if (deployerOf(owner.config) === "knative") return addressOf(owner);
  return { apiVersion: "apps/v1", kind: "Deployment", name: owner.config.name };
}
