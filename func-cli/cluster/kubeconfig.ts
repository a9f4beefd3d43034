import { existsSync, readFileSync } from "node:fs";
import { isIPv6 } from "node:net";
import { delimiter, join, resolve } from "node:path";
import { isUrl } from "../../runtime/url.ts";
import { CliError } from "../errors.ts";
import {
  type ClusterEntry,
  type KubeconfigFile,
  readKubeconfigFile,
  type UserEntry,
} from "./kubeconfig-file.ts";

/** The current context, with its references followed. */
export interface Target {
  context: string;
  /** With no credentials and no final slash. It may have a path, as Rancher's do. */
  server: string;
  namespace: string | undefined;
  cluster: ClusterEntry;
  user: UserEntry;
}

/** kubectl's flags of the same names. */
export interface TargetChoice {
  context?: string;
  kubeconfig?: string;
}

const SERVICE_ACCOUNT_DIR = "/var/run/secrets/kubernetes.io/serviceaccount";

/**
 * Finds the cluster that kubectl would use. The library's own loader will not do: it refuses
 * names that repeat across files, lets the last file win, and falls back to localhost:8080.
 */
export async function loadTarget(
  env: NodeJS.ProcessEnv,
  serviceAccountDir: string = SERVICE_ACCOUNT_DIR,
  choice: TargetChoice = {},
): Promise<Target> {
  const paths = choice.kubeconfig ? [resolve(choice.kubeconfig)] : kubeconfigPaths(env);
  const files = (await Promise.all(paths.map(readKubeconfigFile))).filter((file) => file !== undefined);
  if (choice.kubeconfig && files.length === 0) {
    throw new CliError(`The kubeconfig ${paths[0]} does not exist.`, {
      hint: "Give --kubeconfig the path of one file. KUBECONFIG takes a list.",
    });
  }
  const context = choice.context || files.find((file) => file.currentContext)?.currentContext;
  if (context && files.length > 0)
    return followContext(files, context, choice.context ? "context" : "current context");

  const ownCluster = choice.context ? undefined : inClusterTarget(env, serviceAccountDir);
  if (ownCluster) return ownCluster;
  if (files.length > 0) {
    throw new CliError(`No current context is set in ${listPaths(files)}.`, {
      hint: chooseContextHint(files),
    });
  }
  throw new CliError(`No kubeconfig was found${paths.length > 0 ? ` at ${paths.join(", ")}` : ""}.`, {
    hint: "Log in to a cluster, or set KUBECONFIG to its kubeconfig file. `func run` and `func manifests` need no cluster.",
  });
}

function kubeconfigPaths(env: NodeJS.ProcessEnv): string[] {
  if (env.KUBECONFIG) {
    return env.KUBECONFIG.split(delimiter)
      .filter(Boolean)
      .map((path) => resolve(path));
  }
  const inHomes = [env.HOME, env.USERPROFILE].flatMap((home) =>
    home ? [join(home, ".kube", "config")] : [],
  );
  const existing = inHomes.find((path) => existsSync(path));
  return existing ? [existing] : inHomes.slice(0, 1);
}

function followContext(files: KubeconfigFile[], name: string, role: string): Target {
  // The first file to define a name wins, with its whole entry.
  const first = <T>(pick: (file: KubeconfigFile) => T | undefined): T | undefined =>
    files.map(pick).find(Boolean);
  const broken = (problem: string): CliError =>
    new CliError(`The ${role} "${name}" ${problem} in ${listPaths(files)}.`, {
      hint: chooseContextHint(files),
    });

  const context = first((file) => file.contexts.get(name));
  if (!context) throw broken("is not defined");
  const cluster = first((file) => file.clusters.get(String(context.cluster)));
  if (!cluster) throw broken(`names the cluster "${context.cluster ?? ""}", which is not defined`);
  const server = serverAddress(cluster);
  if (!server) throw broken("has no valid server address");
  const user = first((file) => file.users.get(String(context.user))) ?? {};
  const namespace = String(context.namespace ?? "") || undefined;
  // As in kubectl, credentials never travel without TLS.
  return { context: name, server, namespace, cluster, user: server.startsWith("https:") ? user : {} };
}

function serverAddress(cluster: ClusterEntry): string | undefined {
  const written = String(cluster.server ?? "");
  const usesTls =
    cluster["certificate-authority"] ||
    cluster["certificate-authority-data"] ||
    cluster["insecure-skip-tls-verify"];
  const address = written.includes("://") ? written : `${usesTls ? "https" : "http"}://${written}`;
  if (!isUrl(address)) return undefined;
  const url = new URL(address);
  return /^https?:$/.test(url.protocol) ? url.origin + url.pathname.replace(/\/+$/, "") : undefined;
}

function inClusterTarget(env: NodeJS.ProcessEnv, dir: string): Target | undefined {
  const { KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port } = env;
  const tokenFile = join(dir, "token");
  if (!host || !port || !existsSync(tokenFile)) return undefined;
  const namespaceFile = join(dir, "namespace");
  const ownNamespace = existsSync(namespaceFile) ? readFileSync(namespaceFile, "utf8").trim() : undefined;
  return {
    context: "in-cluster",
    server: `https://${isIPv6(host) ? `[${host}]` : host}:${port}`,
    namespace: env.POD_NAMESPACE || ownNamespace || undefined,
    cluster: { "certificate-authority": join(dir, "ca.crt") },
    user: { tokenFile },
  };
}

function listPaths(files: KubeconfigFile[]): string {
  return files.map((file) => file.path).join(", ");
}

function chooseContextHint(files: KubeconfigFile[]): string {
  const names = new Set(files.flatMap((file) => [...file.contexts.keys()]));
  return names.size > 0
    ? `Choose a context with \`kubectl config use-context NAME\`. Defined: ${[...names].join(", ")}.`
    : "Log in to a cluster, or set KUBECONFIG to its kubeconfig file.";
}
