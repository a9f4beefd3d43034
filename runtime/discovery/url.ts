/** With no dot or escape in its path, a URL has no `..` to resolve, and nothing else that parsing would change. */
const ORDINARY = /^stork:\/\/([\w.-]+)((?:\/[\w/~-]*)?(?:\?[\w.~%&=+,-]+)?)$/;

/** The service, and the path and query. Most URLs skip the parser, since `fetch` runs it anyway. */
export function splitUrl(url: string): [service: string, rest: string] {
  const match = ORDINARY.exec(url);
  if (match?.[1]) return [match[1], match[2] ?? ""];
  const { hostname, port, username, password, pathname, search } = new URL(url);
  if (!hostname || port || username || password)
    throw new TypeError("A stork URL must be stork://service/path, with no port or login.");
  return [hostname, pathname + search];
}
