import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { codeOf } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import { isObject, type JsonObject, parseObject, textOf } from "./json.ts";
import { canonicalRegistry, DOCKER_HUB } from "./reference.ts";

export interface Credentials {
  /** Where they came from, or why there are none, worded to follow "Tried". It holds no secret. */
  source: string;
  login?: { username: string; password: string } | undefined;
  /** Exchanged at the token service for a bearer token. */
  identityToken?: string | undefined;
  /** Already a bearer token. */
  registryToken?: string | undefined;
}

interface Lookup {
  env: NodeJS.ProcessEnv;
  reporter: Reporter;
}

const HUB_SERVER = "https://index.docker.io/v1/";
/** Long enough for someone to unlock a keychain. */
const HELPER_TIMEOUT_MS = 60_000;

/** What `docker login` stored for a registry. A broken store only warns: public images need none. */
export async function findCredentials(registry: string, lookup: Lookup): Promise<Credentials> {
  const { env } = lookup;
  const file = join(env.DOCKER_CONFIG || join(env.HOME || homedir(), ".docker"), "config.json");
  let config: JsonObject | undefined;
  try {
    config = parseObject((await readFile(file, "utf8")).trim() || "{}");
  } catch (error) {
    if (codeOf(error) === "ENOENT") return anonymous(`${file} does not exist`);
    return broken(`${file} cannot be read: ${codeOf(error)}`, lookup);
  }
  if (!config) return broken(`${file} is not valid JSON`, lookup);

  // An empty name under credHelpers exempts that registry from credsStore.
  const helper = textOf(entryFor(registry, config.credHelpers) ?? config.credsStore);
  const stored = fromEntry(entryFor(registry, config.auths), file);
  if (!helper) return stored ?? anonymous(`${file} has none for ${registry}`);
  const kept = await fromHelper(`docker-credential-${helper}`, registry, lookup);
  return kept.login || kept.identityToken ? kept : (stored ?? kept);
}

/** Keys may be URLs, as older versions of Docker wrote them. */
function entryFor(registry: string, table: unknown): unknown {
  if (!isObject(table)) return undefined;
  if (Object.hasOwn(table, serverName(registry))) return table[serverName(registry)];
  const hostOf = (key: string): string => canonicalRegistry(key.replace(/^https?:\/\/([^/]*).*/, "$1"));
  return Object.entries(table).find(([key]) => hostOf(key) === registry)?.[1];
}

function fromEntry(entry: unknown, file: string): Credentials | undefined {
  if (!isObject(entry)) return undefined;
  const decoded = /^([^:]*):(.*)$/s.exec(Buffer.from(textOf(entry.auth) ?? "", "base64").toString());
  const username = textOf(decoded?.[1] ?? entry.username);
  const password = textOf(decoded?.[2] ?? entry.password);
  const secrets = {
    login: username && password ? { username, password } : undefined,
    identityToken: textOf(entry.identitytoken),
    registryToken: textOf(entry.registrytoken),
  };
  return Object.values(secrets).some(Boolean) ? { source: `the login in ${file}`, ...secrets } : undefined;
}

async function fromHelper(program: string, registry: string, lookup: Lookup): Promise<Credentials> {
  const { error, stdout } = await new Promise<{ error: unknown; stdout: string }>((resolve) => {
    const options = { env: lookup.env, timeout: HELPER_TIMEOUT_MS };
    const child = execFile(program, ["get"], options, (error, stdout) => resolve({ error, stdout }));
    // It may exit without reading; its exit status tells the story.
    child.stdin?.on("error", () => undefined).end(serverName(registry));
  });
  if (codeOf(error) === "ENOENT") return broken(`${program} is not on the PATH`, lookup);
  const none = anonymous(`${program} has none for ${registry}`);
  if (error && /credentials not found/i.test(stdout)) return none;
  // Its output is never shown, as it may hold the secret.
  const answer = error ? undefined : parseObject(stdout);
  if (!answer) return broken(`"${program} get" failed`, lookup);

  const source = `the login from ${program}`;
  const username = textOf(answer.Username) ?? "";
  const password = textOf(answer.Secret);
  if (!password) return none;
  return username === "<token>"
    ? { source, identityToken: password }
    : { source, login: { username, password } };
}

function serverName(registry: string): string {
  return registry === DOCKER_HUB ? HUB_SERVER : registry;
}

function anonymous(reason: string): Credentials {
  return { source: `without a login (${reason})` };
}

function broken(reason: string, { reporter }: Lookup): Credentials {
  reporter.warn(`Cannot look up a registry login: ${reason}.`);
  return anonymous(reason);
}
