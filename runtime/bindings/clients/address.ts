export interface Server {
  host: string;
  port: number | undefined;
}

/** A connection URL. `URL` cannot read one that lists several servers. */
export interface Address {
  scheme: string;
  username: string | undefined;
  password: string | undefined;
  servers: Server[];
  path: string | undefined;
  query: URLSearchParams;
}

const ADDRESS =
  /^(?:jdbc:)?([a-z][\w+.-]*):\/\/(?:([^:/?]*)(?::([^/?]*))?@)?([^/?@]*)(?:\/([^?@]*))?(?:\?(.*))?$/i;
const SERVER = /^(?:\w+:\/\/)?(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i;
const BARE_IPV6 = /^[\da-f]*:[\da-f]*:[\da-f:.]*$/i;

export function parseAddress(text: string): Address | undefined {
  const [, scheme, username, password, hosts = "", path, query] = ADDRESS.exec(text) ?? [];
  const servers = parseServers(hosts);
  // A "?" in a password would make the user pass for the host.
  if (!scheme || !servers || /^[^=]*@/.test(query ?? "")) return undefined;
  try {
    return {
      scheme: scheme.toLowerCase(),
      username: decoded(username),
      password: decoded(password),
      servers,
      path: decoded(path),
      query: new URLSearchParams(query),
    };
  } catch {
    return undefined;
  }
}

/** Reads `a:1,b:2`. Kafka's lists may put a listener's name before each. */
export function parseServers(text: string): Server[] | undefined {
  const servers: Server[] = [];
  for (const item of text.split(/[\s,]+/).filter(Boolean)) {
    const [, ipv6, name, digits] = SERVER.exec(BARE_IPV6.test(item) ? `[${item}]` : item) ?? [];
    const host = ipv6 ?? name;
    if (!host || (digits !== undefined && !isPort(digits))) return undefined;
    servers.push({ host, port: digits === undefined ? undefined : Number(digits) });
  }
  return servers;
}

export function isPort(text: string): boolean {
  return /^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65_535;
}

export function serverText({ host, port }: Server): string {
  return `${host.includes(":") ? `[${host}]` : host}${port === undefined ? "" : `:${port}`}`;
}

function decoded(part: string | undefined): string | undefined {
  return part ? decodeURIComponent(part) : undefined;
}
