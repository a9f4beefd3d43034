import { isUrl } from "../../runtime/url.ts";

const SHORTHAND_HOSTS = new Map([
  ["github", "github.com"],
  ["gitlab", "gitlab.com"],
  ["bitbucket", "bitbucket.org"],
  ["gist", "gist.github.com"],
]);

/** An http(s) URL without its login, query and fragment, any of which can hold a token. */
export function webUrl(text: string): string | undefined {
  if (!/^https?:\/\//i.test(text) || !isUrl(text)) return undefined;
  // A login with a raw /, ? or # in it is parsed as a host and what follows one. A scope such as /@acme stays.
  const [, authority = "", rest = ""] = /^https?:\/\/([^/\\?#]*)(.*)$/is.exec(text) ?? [];
  if (/(?<!\/)@/.test(rest) || (authority.includes(":") && rest.includes("@"))) return undefined;
  const { origin, pathname } = new URL(text);
  return `${origin}${pathname}`.replace(/\/$/, "");
}

/** The web address of a repository in any of npm's spellings. A local path has none. */
export function repositoryUrl(text: string): string | undefined {
  return webUrl(asWebAddress(text.trim()))?.replace(/\.git$/, "");
}

function asWebAddress(text: string): string {
  const [, service = "github", path] = /^(?:([a-z]+):)?(\w[\w.-]*(?:\/[\w.-]+)*)(?:#.*)?$/.exec(text) ?? [];
  const host = SHORTHAND_HOSTS.get(service);
  if (path && host)
    return text.includes(":") || path.split("/").length === 2 ? `https://${host}/${path}` : "";

  const address = text.replace(/^git\+/, "");
  if (/^https?:\/\//i.test(address)) return address;
  // SSH's port is not the web server's, and its colon may stand for a slash.
  const [, server, rest] =
    /^(?:(?:ssh|git):\/\/(?:[^/]*@)?|[^/@]+@)([\w.-]+)(?::\d+\/|:\/?|\/)([^@]+)$/.exec(address) ?? [];
  return server ? `https://${server}/${rest}` : "";
}
