import { readFile } from "node:fs/promises";
import type { Agent, OutgoingHttpHeaders } from "node:http";
import type { RequestOptions } from "node:https";
import type { User } from "@kubernetes/client-node";
import { CliError, codeOf, messageOf } from "../errors.ts";
import { runExecPlugin } from "./exec-plugin.ts";
import type { Target } from "./kubeconfig.ts";
import type { UserEntry } from "./kubeconfig-file.ts";
import type { Secrets } from "./secrets.ts";

export interface LoginOptions {
  target: Target;
  proxy: URL | undefined;
  env: NodeJS.ProcessEnv;
  secrets: Secrets;
  signal: AbortSignal;
}

/** What every request needs: credentials, and a pool of connections that present them. */
export interface Login {
  request: RequestOptions & { agent: Agent; headers: OutgoingHttpHeaders };
  expiresAt: number;
}

export async function logIn(options: LoginOptions): Promise<Login> {
  const { target, proxy, secrets } = options;
  const { cluster, server, context } = target;
  const caData = await base64Of(cluster["certificate-authority-data"], cluster["certificate-authority"]);
  // The library takes half a second to load, and its config module alone no less, since that
  // imports every generated API. So it loads on first use, while a credential plugin runs.
  const [{ user, expiresAt }, { KubeConfig }] = await Promise.all([
    resolveUser(options, caData),
    import("@kubernetes/client-node"),
  ]);
  secrets.add(user.token);
  secrets.add(user.password);

  const config = new KubeConfig();
  config.loadFromClusterAndUser(
    {
      name: context,
      server,
      caData,
      // The library speaks plain HTTP, as `kubectl proxy` does, only with this set.
      skipTLSVerify: cluster["insecure-skip-tls-verify"] === true || server.startsWith("http:"),
      tlsServerName: cluster["tls-server-name"],
      // kubectl lets a SOCKS proxy resolve the server's name.
      proxyUrl: proxy?.href.replace(/^socks5:/, "socks5h:"),
    },
    user,
  );
  const request: RequestOptions = { headers: impersonationHeaders(target.user) };
  try {
    await config.applyToHTTPSOptions(request);
  } catch (error) {
    throw new CliError(`Cannot get credentials for context "${context}": ${secrets.hide(messageOf(error))}`, {
      hint: "Log in to the cluster again, then retry.",
    });
  }
  const headers = request.headers as OutgoingHttpHeaders;
  secrets.add(headers.Authorization?.toString().replace(/^Bearer /, ""));
  // The library has no option for this, and a TLS handshake costs more than most requests.
  const agent = Object.assign(request.agent as Agent, { keepAlive: true });
  return { request: { ...request, agent, headers }, expiresAt };
}

async function resolveUser(
  options: LoginOptions,
  caData: string | undefined,
): Promise<{ user: User; expiresAt: number }> {
  const entry = options.target.user;
  const token = entry.tokenFile ? await readNamedFile(entry.tokenFile) : entry.token;
  const user: User = {
    name: "user",
    token: token?.toString().trim(),
    username: entry.username,
    password: entry.password?.toString(),
    certData: await base64Of(entry["client-certificate-data"], entry["client-certificate"]),
    keyData: await base64Of(entry["client-key-data"], entry["client-key"]),
    authProvider: entry["auth-provider"],
  };
  if (!entry.exec || user.token || user.username || user.certData) return { user, expiresAt: Infinity };

  const credential = await runExecPlugin(entry.exec, { ...options, caData });
  return {
    user: {
      name: user.name,
      token: credential.token,
      certData: Buffer.from(credential.clientCertificateData ?? "").toString("base64"),
      keyData: Buffer.from(credential.clientKeyData ?? "").toString("base64"),
    },
    expiresAt: Date.parse(credential.expirationTimestamp ?? "") || Infinity,
  };
}

function impersonationHeaders(user: UserEntry): OutgoingHttpHeaders {
  const headers: OutgoingHttpHeaders = {};
  if (user.as) headers["Impersonate-User"] = user.as;
  if (user["as-uid"]) headers["Impersonate-Uid"] = user["as-uid"];
  if (user["as-groups"]) headers["Impersonate-Group"] = user["as-groups"];
  for (const [key, values] of Object.entries(user["as-user-extra"] ?? {})) {
    headers[`Impersonate-Extra-${encodeURIComponent(key)}`] = values;
  }
  return headers;
}

async function base64Of(data: string | undefined, path: string | undefined): Promise<string | undefined> {
  return data || (path ? (await readNamedFile(path)).toString("base64") : undefined);
}

async function readNamedFile(path: string): Promise<Buffer> {
  try {
    return await readFile(path);
  } catch (error) {
    throw new CliError(`Cannot read ${path}, which the kubeconfig names (${codeOf(error)}).`, {
      hint: "Correct the path in the kubeconfig, or log in to the cluster again.",
    });
  }
}
