import { BlockList, isIP } from "node:net";

/** HTTPS_PROXY or HTTP_PROXY as written, less NO_PROXY and loopback, by the rules of Go's tools. */
export function proxyFromEnv(server: URL, env: NodeJS.ProcessEnv): string | undefined {
  const secure = server.protocol === "https:";
  const host = server.hostname.replace(/^\[|\]$/g, "");
  const port = server.port || (secure ? "443" : "80");
  const exemptions = (env.NO_PROXY || env.no_proxy || "").toLowerCase().split(",");
  const direct = [...exemptions, "localhost", "127.0.0.0/8", "::1"].some((rule) =>
    exempts(rule.trim(), host, port),
  );
  if (direct) return undefined;
  return secure ? env.HTTPS_PROXY || env.https_proxy : env.HTTP_PROXY || env.http_proxy;
}

function exempts(rule: string, host: string, port: string): boolean {
  if (rule === "*" || rule === host) return true;
  if (rule.includes("/")) return inSubnet(host, rule);
  const [, name, rulePort] = /^\[?(.+?)\]?(?::(\d+))?$/.exec(rule) ?? [];
  if (!name || (rulePort && rulePort !== port)) return false;
  const domain = name.replace(/^\*\./, ".");
  return domain.startsWith(".") ? host.endsWith(domain) : host === domain || host.endsWith(`.${domain}`);
}

function inSubnet(host: string, cidr: string): boolean {
  const [network = "", prefix = ""] = cidr.split("/");
  const version = isIP(host);
  if (version === 0 || isIP(network) !== version) return false;
  if (!/^\d+$/.test(prefix) || Number(prefix) > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? "ipv4" : "ipv6";
  const subnet = new BlockList();
  subnet.addSubnet(network, Number(prefix), family);
  return subnet.check(host, family);
}
