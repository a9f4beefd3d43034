import type { Reporter } from "../reporter.ts";
import { Client } from "./client.ts";
import { Discovery, type Serves } from "./discovery.ts";
import { loadTarget, type TargetChoice } from "./kubeconfig.ts";
import type { Collection } from "./objects.ts";
import { proxyFor } from "./proxy.ts";
import { Secrets } from "./secrets.ts";
import { Transport } from "./transport.ts";

export interface Cluster {
  context: string;
  server: string;
  /** The context's own namespace, if it names one. */
  namespace: string | undefined;
  client: Client;
  secrets: Secrets;
  /** What the cluster serves among Knative's groups and the binding groups. */
  discover(): Promise<Serves>;
  /** Whether the cluster serves a kind, in any group. */
  serves(collection: Collection): Promise<boolean>;
  /** Ends every request and connection. */
  close(): void;
}

/** Reads the kubeconfig that `env` leads to. Nothing is sent, and no plugin runs, until the first request. */
export async function connect({
  env,
  reporter,
  context,
  kubeconfig,
}: TargetChoice & {
  env: NodeJS.ProcessEnv;
  reporter: Reporter;
}): Promise<Cluster> {
  const target = await loadTarget(env, undefined, { context, kubeconfig });
  const secrets = new Secrets();
  const transport = new Transport({ target, proxy: proxyFor(target, env), env, secrets }, reporter);
  const discovery = new Discovery(transport);
  return {
    context: target.context,
    server: target.server,
    namespace: target.namespace,
    client: new Client(transport, discovery),
    secrets,
    discover: (): Promise<Serves> => discovery.ourGroups(),
    serves: async (collection: Collection): Promise<boolean> =>
      (await discovery.find(collection)) !== undefined,
    close: (): void => transport.close(),
  };
}
