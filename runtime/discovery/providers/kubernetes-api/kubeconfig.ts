// The one use of @kubernetes/client-node, for its credential plugins. A build leaves this module out.
import type { RequestOptions } from "node:https";
import type { ProviderContext } from "../../types.ts";
import type { Access } from "./access.ts";

/** The current context. Undefined if there is none, or if it is not for `host`. */
export async function fromKubeconfig(
  env: ProviderContext["env"],
  host: string | undefined,
): Promise<Access | undefined> {
  const { existsSync } = process.getBuiltinModule("node:fs");
  const { delimiter, join } = process.getBuiltinModule("node:path");
  const home = env.HOME ?? env.USERPROFILE;
  const wanted = env.KUBECONFIG ? env.KUBECONFIG.split(delimiter) : [home && join(home, ".kube", "config")];
  const paths = wanted.filter((path): path is string => Boolean(path && existsSync(path)));
  if (paths.length === 0) return undefined;

  // The library's own search refuses names that repeat across files, and falls back to localhost:8080.
  const { KubeConfig } = await import("@kubernetes/client-node");
  const files = paths.map((path) => {
    const file = new KubeConfig();
    try {
      file.loadFromFile(path);
    } catch {
      // The parser's message quotes the file, tokens and all.
      throw new Error(`${path} is not a valid kubeconfig. \`kubectl config view\` says why`);
    }
    return file;
  });
  const config = new KubeConfig();
  config.loadFromOptions({
    clusters: files.flatMap(({ clusters }) => clusters),
    users: files.flatMap(({ users }) => users),
    contexts: files.flatMap(({ contexts }) => contexts),
    currentContext: files.find(({ currentContext }) => currentContext)?.currentContext,
  });
  const server = config.getCurrentCluster()?.server.replace(/(?<!\/)\/+$/, "");
  if (!server || (host && host !== server)) return undefined;
  return {
    server,
    namespace: config.getContextObject(config.currentContext)?.namespace || "default",
    async credentials(): Promise<RequestOptions> {
      const options: RequestOptions = {};
      // As in kubectl, credentials never travel without TLS.
      if (server.startsWith("https:")) await config.applyToHTTPSOptions(options);
      return options;
    },
  };
}
