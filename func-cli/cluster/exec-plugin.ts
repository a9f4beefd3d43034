import { spawn } from "node:child_process";
import { CliError, codeOf } from "../errors.ts";
import type { Target } from "./kubeconfig.ts";
import type { ExecEntry } from "./kubeconfig-file.ts";
import type { Secrets } from "./secrets.ts";

interface ExecCredential {
  token?: string;
  clientCertificateData?: string;
  clientKeyData?: string;
  expirationTimestamp?: string;
}

interface PluginOptions {
  target: Target;
  caData: string | undefined;
  env: NodeJS.ProcessEnv;
  secrets: Secrets;
  signal: AbortSignal;
}

/** Applies only with no terminal. At one, a person may take long to log in. */
const TIME_LIMIT_MS = 60_000;

/**
 * Runs a kubeconfig's credential plugin. The library's runner sets no KUBERNETES_EXEC_INFO,
 * hides login prompts and has no time limit.
 */
export async function runExecPlugin(exec: ExecEntry, options: PluginOptions): Promise<ExecCredential> {
  const { target, secrets, signal } = options;
  const failure = (problem: string, hint: string = "Log in to the cluster again, then retry."): CliError =>
    new CliError(`The credential plugin "${exec.command}" of context "${target.context}" ${problem}`, {
      hint,
    });

  const interactive = exec.interactiveMode !== "Never" && process.stdin.isTTY === true;
  if (!exec.command) throw failure("has no command.", "Set exec.command in the kubeconfig.");
  if (exec.interactiveMode === "Always" && !interactive) {
    throw failure(
      "needs a terminal.",
      "Run this command in a terminal, or use a context that needs no login.",
    );
  }

  const env = { ...options.env };
  for (const { name, value } of exec.env ?? []) {
    env[name] = String(value);
    secrets.add(env[name]);
  }
  env.KUBERNETES_EXEC_INFO = execInfo(exec, interactive, options);
  const child = spawn(exec.command, (exec.args ?? []).map(String), {
    env,
    signal: interactive ? signal : AbortSignal.any([signal, AbortSignal.timeout(TIME_LIMIT_MS)]),
    stdio: [interactive ? "inherit" : "ignore", "pipe", process.stderr.isTTY ? "inherit" : "pipe"],
  });
  let stdout = "";
  let stderr = "";
  child.stdout?.setEncoding("utf8").on("data", (text: string) => {
    stdout += text;
  });
  child.stderr?.setEncoding("utf8").on("data", (text: string) => {
    stderr += text;
  });
  const lastWords = (): string =>
    stderr.trim() ? `: ${secrets.hide(stderr).trim().split("\n").slice(-5).join("\n")}` : ".";

  const exit = await new Promise<number | string | null>((resolve, reject) => {
    child.on("close", (code, killedBy) => resolve(code ?? killedBy));
    child.on("error", (error) => {
      // A process that the plugin started may still hold these open.
      child.stdout?.destroy();
      child.stderr?.destroy();
      const code = codeOf(error);
      if (code === "ENOENT")
        reject(failure("was not found.", exec.installHint?.trim() || "Install it, or add it to PATH."));
      else if (code === "ABORT_ERR") reject(failure(`did not finish in time${lastWords()}`));
      else reject(failure(`could not be started (${code}).`, "Check that it is an executable file."));
    });
  });
  if (exit !== 0) throw failure(`failed (exit ${exit})${lastWords()}`);
  const credential = parseCredential(stdout);
  if (!credential) throw failure("printed no ExecCredential with a token or a client certificate.");
  return credential;
}

function execInfo(exec: ExecEntry, interactive: boolean, { target, caData }: PluginOptions): string {
  const { cluster, server } = target;
  const clusterInfo = {
    server,
    "certificate-authority-data": caData,
    "insecure-skip-tls-verify": cluster["insecure-skip-tls-verify"],
    "tls-server-name": cluster["tls-server-name"],
    "proxy-url": cluster["proxy-url"],
    config: cluster.extensions?.find(({ name }) => name === "client.authentication.k8s.io/exec")?.extension,
  };
  return JSON.stringify({
    apiVersion: exec.apiVersion,
    kind: "ExecCredential",
    spec: { interactive, cluster: exec.provideClusterInfo ? clusterInfo : undefined },
  });
}

function parseCredential(stdout: string): ExecCredential | undefined {
  try {
    const status: ExecCredential = JSON.parse(stdout).status;
    return status.token || (status.clientCertificateData && status.clientKeyData) ? status : undefined;
  } catch {
    // The parser's message would quote the output, token and all.
    return undefined;
  }
}
