/** URL encodes some characters of a query, such as ', and that would break a signature. */
const queriesAsWritten = new WeakMap<URL, string>();

/** A Location header as a URL whose query will be sent exactly as it came. */
export function resolveLocation(location: string, base: URL): URL {
  const url = new URL(location, base);
  const query = /^[^?#]*(\?[^#]*)/.exec(location)?.[1];
  if (query && /^[\x21-\x7e]+$/.test(query)) queriesAsWritten.set(url, query);
  return url;
}

/** Appends to a query without encoding again what is there. */
export function withQuery(url: URL, parameters: [string, string][]): URL {
  const query = [queryOf(url).slice(1), String(new URLSearchParams(parameters))].filter(Boolean).join("&");
  return resolveLocation(`?${query}`, url);
}

/** The path and query for a request line. */
export function requestTarget(url: URL): string {
  return url.pathname + queryOf(url);
}

function queryOf(url: URL): string {
  return queriesAsWritten.get(url) ?? url.search;
}
