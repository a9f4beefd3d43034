import { isUrl } from "../../runtime/url.ts";
import { CliError } from "../errors.ts";
import { proxyFromEnv } from "../net/proxy-env.ts";
import type { Target } from "./kubeconfig.ts";

/** The proxy that kubectl would use: `proxy-url`, else HTTPS_PROXY or HTTP_PROXY, less NO_PROXY. */
export function proxyFor(target: Target, env: NodeJS.ProcessEnv): URL | undefined {
  const written = target.cluster["proxy-url"] || proxyFromEnv(new URL(target.server), env);
  if (!written) return undefined;
  const address = String(written).includes("://") ? written : `http://${written}`;
  if (/^(https?|socks5h?):/.test(address) && isUrl(address)) return new URL(address);
  // The address is left out, since it may hold a password.
  throw new CliError(`The proxy for context "${target.context}" is not an http, https or socks5 URL.`, {
    hint: "Correct proxy-url in the kubeconfig, or HTTPS_PROXY.",
  });
}
