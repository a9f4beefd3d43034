import { Authenticator, LoginRefused } from "./authenticator.ts";
import type { ApiRequest, Connection } from "./connection.ts";
import type { Credentials } from "./credentials.ts";
import { isDenial, RegistryError } from "./errors.ts";
import { hintFor } from "./hints.ts";
import type { HttpResponse } from "./http.ts";
import type { Keychain } from "./keychain.ts";
import type { ImageReference } from "./reference.ts";
import { type Refusal, refusalOf } from "./refusal.ts";

/** One repository's use of a connection. It tries each login in turn, and says which it tried. */
export class Session {
  readonly #connection: Connection;
  readonly #registry: string;
  readonly #untried: AsyncGenerator<Credentials, void>;
  readonly #logins: Promise<Authenticator | undefined>[] = [];
  readonly #tried: string[] = [];
  readonly #secrets = new Set<string>();
  #current = 0;

  constructor(connection: Connection, name: ImageReference, keychain: Keychain) {
    this.#connection = connection;
    this.#registry = name.registry;
    this.#untried = keychain.loginsFor(name);
  }

  async send(request: ApiRequest): Promise<HttpResponse> {
    for (let index = this.#current; ; index++) {
      let used = false;
      const login = async (): Promise<Authenticator> => {
        used = true;
        // There is always a first, and a later one is only used once it has been found.
        return (await this.#login(index)) as Authenticator;
      };
      const movesOn = async (status: number): Promise<boolean> => {
        if (!used || !isDenial(status) || request.optional || !(await this.#login(index + 1))) return false;
        this.#current = Math.max(this.#current, index + 1);
        return true;
      };
      try {
        const response = await this.#connection.send(request, login);
        if (response.redirected || !(await movesOn(response.status))) return response;
        await response.discard();
      } catch (error) {
        if (!(error instanceof LoginRefused)) throw error;
        if (!(await movesOn(error.refusal.status)))
          throw this.#explain(`log in to ${this.#registry}`, error.host, error.refusal);
      }
    }
  }

  retrying<T>(operation: () => Promise<T>): Promise<T> {
    return this.#connection.retrying(operation);
  }

  /** The error for an unwanted answer to an attempt to do `action`, such as "push to acme/fn". */
  async failure(action: string, response: HttpResponse): Promise<RegistryError> {
    return this.#explain(action, response.url.host, await refusalOf(response, this.#secrets));
  }

  #explain(action: string, host: string, refusal: Refusal): RegistryError {
    const tried = isDenial(refusal.status)
      ? ` Tried ${this.#tried.join(", then ") || "without a login"}.`
      : "";
    return new RegistryError(`Cannot ${action}: ${host} answered ${refusal.reason}.${tried}`, {
      ...refusal,
      hint: hintFor(this.#registry, refusal),
    });
  }

  #login(index: number): Promise<Authenticator | undefined> {
    this.#logins[index] ??= this.#untried.next().then(({ value: credentials }) => {
      if (!credentials) return undefined;
      this.#tried.push(credentials.source);
      return new Authenticator(this.#connection.http, credentials, this.#secrets);
    });
    return this.#logins[index];
  }
}
