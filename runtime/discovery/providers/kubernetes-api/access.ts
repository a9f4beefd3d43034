import type { RequestOptions } from "node:https";
import type { ProviderContext } from "../../types.ts";

/** The way to one API server. */
export interface Access {
  /** With no final slash. */
  server: string;
  /** The pod's, or the kubeconfig context's. */
  namespace: string;
  /** Asked for at every request, since tokens and certificates are rotated. */
  credentials(): Promise<RequestOptions>;
}

const ACCOUNT_DIR = "/var/run/secrets/kubernetes.io/serviceaccount";

/** KUBECONFIG if it is set, then the pod's account, then ~/.kube/config. `host` replaces the server. */
export async function findAccess(
  host: string | undefined,
  env: ProviderContext["env"],
  accountDir: string = ACCOUNT_DIR,
): Promise<Access> {
  const isPod = Boolean(env.KUBERNETES_SERVICE_HOST);
  if (env.KUBECONFIG || !isPod) {
    const access = await (await import("./kubeconfig.ts")).fromKubeconfig(env, host);
    if (access) return access;
  }
  if (isPod) return fromPod(host, env, accountDir);
  if (host) return { server: host, namespace: "default", credentials: async () => ({}) };
  throw new Error(
    "there is no cluster to ask. This is not a pod, and a kubeconfig is read only under `func run` and in tests, where it needs a current context. Elsewhere, set k8s-host or knative-host to the address of `kubectl proxy`",
  );
}

async function fromPod(host: string | undefined, env: ProviderContext["env"], dir: string): Promise<Access> {
  const { readFile } = process.getBuiltinModule("node:fs/promises");
  const read = async (name: string): Promise<string> => {
    try {
      return (await readFile(`${dir}/${name}`, "utf8")).trim();
    } catch (cause) {
      throw new Error(
        `${dir}/${name} cannot be read. Set automountServiceAccountToken to true on the pod's ServiceAccount, and not to false on the pod`,
        { cause },
      );
    }
  };
  const { KUBERNETES_SERVICE_HOST: address = "", KUBERNETES_SERVICE_PORT: port = "443" } = env;
  const server = host ?? `https://${address.includes(":") ? `[${address}]` : address}:${port}`;
  // The token goes only to a server that the cluster's own authority vouches for.
  if (!server.startsWith("https:"))
    return {
      server,
      namespace: await read("namespace").catch(() => "default"),
      credentials: async () => ({}),
    };
  return {
    server,
    namespace: await read("namespace"),
    credentials: async () => ({
      ca: await read("ca.crt"),
      headers: { authorization: `Bearer ${await read("token")}` },
    }),
  };
}
