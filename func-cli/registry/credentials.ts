import { isMap } from "../../runtime/is-map.ts";
import { type JsonObject, textOf } from "./json.ts";
import { canonicalRegistry, DOCKER_HUB, type ImageReference } from "./reference.ts";

export interface Credentials {
  /** Where they came from, or why there are none, worded to follow "Tried". It holds no secret. */
  source: string;
  login?: { username: string; password: string } | undefined;
  /** Exchanged at the token service for a bearer token. */
  identityToken?: string | undefined;
  /** Already a bearer token. */
  registryToken?: string | undefined;
}

const HUB_SERVER = "https://index.docker.io/v1/";

/** The name under which Docker stores a registry's login. */
export function serverName(registry: string): string {
  return registry === DOCKER_HUB ? HUB_SERVER : registry;
}

/** An empty name under credHelpers exempts that registry from credsStore. */
export function helperFor(config: JsonObject, registry: string): string | undefined {
  return textOf(entriesFor(config.credHelpers, { registry, repository: "" })[0] ?? config.credsStore);
}

/** The login under `auths` whose key is the longest that covers the repository. */
export function storedLogin(config: JsonObject, name: ImageReference, file: string): Credentials | undefined {
  return entriesFor(config.auths, name)
    .map((entry) => fromEntry(entry, file))
    .find(Boolean);
}

function entriesFor(table: unknown, { registry, repository }: ImageReference): unknown[] {
  if (!isMap(table)) return [];
  const isUsual = (key: string): number => Number(key === serverName(registry));
  return Object.keys(table)
    .filter((key) => `${registry}/${repository}/`.startsWith(`${scopeOf(key)}/`))
    .sort((a, b) => scopeOf(b).length - scopeOf(a).length || isUsual(b) - isUsual(a))
    .map((key) => table[key]);
}

/** Podman's keys may name a path. Docker's may be URLs, whose path means nothing. */
function scopeOf(key: string): string {
  const [host = "", ...path] = key.replace(/^https?:\/\/([^/]*).*/, "$1").split("/");
  return [canonicalRegistry(host), ...path.filter(Boolean)].join("/");
}

function fromEntry(entry: unknown, file: string): Credentials | undefined {
  if (!isMap(entry)) return undefined;
  // `echo user:password | base64` adds a line end.
  const decoded = /^([^:]*):(.*?)[\r\n]*$/s.exec(Buffer.from(textOf(entry.auth) ?? "", "base64").toString());
  const username = textOf(decoded?.[1] ?? entry.username);
  const password = textOf(decoded?.[2] ?? entry.password);
  const secrets = {
    login: username && password ? { username, password } : undefined,
    identityToken: textOf(entry.identitytoken),
    registryToken: textOf(entry.registrytoken),
  };
  return Object.values(secrets).some(Boolean) ? { source: `the login in ${file}`, ...secrets } : undefined;
}
