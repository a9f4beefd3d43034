import { urlOf } from "../../runtime/url.ts";

export type Challenge = { scheme: "basic" } | BearerChallenge;

export interface BearerChallenge {
  scheme: "bearer";
  realm: URL;
  service: string | undefined;
  scopes: string[];
}

/** A scheme on its own, or a parameter whose value may be quoted and hold commas. */
const PART = /([\w-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g;

/** The best challenge that we can answer in a WWW-Authenticate header. */
export function parseChallenge(header = ""): Challenge | undefined {
  const schemes = new Map<string, Map<string, string>>();
  let parameters = new Map<string, string>();
  for (const [, name = "", quoted, bare] of header.matchAll(PART)) {
    const value = quoted?.replace(/\\(.)/g, "$1") ?? bare;
    if (value === undefined) {
      parameters = new Map();
      schemes.set(name.toLowerCase(), parameters);
    } else parameters.set(name.toLowerCase(), value);
  }

  const bearer = schemes.get("bearer");
  const realm = urlOf(bearer?.get("realm") ?? "");
  if (bearer && realm) {
    const scopes = bearer.get("scope")?.split(" ").filter(Boolean) ?? [];
    return { scheme: "bearer", realm, service: bearer.get("service"), scopes };
  }
  return schemes.has("basic") ? { scheme: "basic" } : undefined;
}
