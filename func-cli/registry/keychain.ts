import { messageOf } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import { authFiles, readAuthFile } from "./auth-files.ts";
import { askHelper } from "./credential-helper.ts";
import { type Credentials, helperFor, storedLogin } from "./credentials.ts";
import type { JsonObject } from "./json.ts";
import type { ImageReference } from "./reference.ts";

/** A login from flags or their variables. No registry but that of `target` is ever offered it. */
export interface GivenLogin {
  target: ImageReference;
  credentials?: Credentials | undefined;
  authFile?: string | undefined;
}

interface Lookup {
  env: NodeJS.ProcessEnv;
  reporter: Reporter;
}

/** Finds logins. Each file is read once, and each helper is run once for a registry. */
export class Keychain {
  readonly #lookup: Lookup;
  readonly #given: GivenLogin | undefined;
  readonly #files = new Map<string, Promise<JsonObject | undefined>>();
  readonly #answers = new Map<string, Promise<Credentials | undefined>>();
  readonly #warned = new Set<string>();
  readonly #closing = new AbortController();

  constructor(lookup: Lookup, given?: GivenLogin) {
    this.#lookup = lookup;
    this.#given = given;
  }

  /** The logins for a repository, best first and found only on demand; or else one that is anonymous. */
  async *loginsFor(name: ImageReference): AsyncGenerator<Credentials, void> {
    const given = this.#given?.target.registry === name.registry ? this.#given : undefined;
    if (given?.credentials) yield given.credentials;
    // A push must not quietly go out under another identity than the one that was asked for.
    const onlyGiven = given?.target.repository === name.repository && (given.credentials || given.authFile);
    const files = [
      ...(given?.authFile ? [given.authFile] : []),
      ...(onlyGiven ? [] : authFiles(this.#lookup.env)),
    ];

    const misses: string[] = [];
    let found = given?.credentials !== undefined;
    for (const file of new Set(files)) {
      const credentials = await this.#search(file, name, misses);
      if (!credentials) continue;
      found = true;
      yield credentials;
    }
    if (!found) yield { source: `without a login (${misses.join("; ")})` };
  }

  /** Ends any helper that is still running. */
  close(): void {
    this.#closing.abort();
  }

  /** A broken store only warns, since public images need no login. */
  async #search(file: string, name: ImageReference, misses: string[]): Promise<Credentials | undefined> {
    const missed = (reason: string): undefined => void misses.push(reason);
    const broken = (error: unknown): undefined => {
      const reason = messageOf(error).replace(/\.$/, "");
      if (!this.#warned.has(reason))
        this.#lookup.reporter.warn(`Cannot look up a registry login: ${reason}.`);
      this.#warned.add(reason);
      return missed(reason);
    };
    const config = await once(this.#files, file, () => readAuthFile(file)).then(
      (read) => read ?? missed(`${file} does not exist`),
      broken,
    );
    if (!config) return undefined;

    const { registry } = name;
    const stored = storedLogin(config, name, file);
    const helper = helperFor(config, registry);
    if (!helper) return stored ?? missed(`${file} has none for ${registry}`);
    const program = `docker-credential-${helper}`;
    const options = { env: this.#lookup.env, signal: this.#closing.signal };
    const kept = await once(this.#answers, `${program} ${registry}`, () =>
      askHelper(program, registry, options),
    ).then((answer) => answer ?? missed(`${program} has none for ${registry}`), broken);
    return kept ?? stored;
  }
}

function once<T>(known: Map<string, T>, key: string, make: () => T): T {
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}
