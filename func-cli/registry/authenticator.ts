import type { BearerChallenge, Challenge } from "./challenge.ts";
import type { Credentials } from "./credentials.ts";
import { RegistryError } from "./errors.ts";
import type { HttpClient, HttpResponse } from "./http.ts";
import { refusalOf } from "./refusal.ts";
import { basicHeader, readToken, requestToken, type Token } from "./token.ts";

/** Answers one registry's challenges, and is the only keeper of its secrets. */
export class Authenticator {
  readonly #registry: string;
  readonly #http: HttpClient;
  readonly #findCredentials: () => Promise<Credentials>;
  readonly #tokens = new Map<string, Promise<Token>>();
  readonly #secrets = new Set<string>();
  #credentials: Promise<Credentials> | undefined;

  constructor(registry: string, http: HttpClient, findCredentials: () => Promise<Credentials>) {
    this.#registry = registry;
    this.#http = http;
    this.#findCredentials = findCredentials;
  }

  /** The Authorization header for `scopes`. Pass a header that was `refused` to get a new token. */
  async header(challenge: Challenge, scopes: string[], refused?: string): Promise<string | undefined> {
    this.#credentials ??= this.#loadCredentials();
    const credentials = await this.#credentials;
    if (challenge.scheme === "basic") return basicHeader(credentials);
    if (credentials.registryToken) return `Bearer ${credentials.registryToken}`;

    const key = scopes.join(" ");
    const known = this.#tokens.get(key);
    const token = await known?.catch(() => undefined);
    if (token && token.renewAt > Date.now() && `Bearer ${token.value}` !== refused)
      return `Bearer ${token.value}`;

    // Of several requests that find the token stale together, the first renews it for all.
    let renewed = this.#tokens.get(key);
    if (!renewed || renewed === known) {
      // The challenged scope goes first, because some servers read only the first.
      const wanted = [...new Set([...challenge.scopes, ...scopes])];
      renewed = this.#fetchToken({ ...challenge, scopes: wanted }, credentials);
      this.#tokens.set(key, renewed);
    }
    return `Bearer ${(await renewed).value}`;
  }

  /** The error for an unwanted answer to an attempt to do `action`, such as "push to acme/fn". */
  async failure(action: string, response: HttpResponse): Promise<RegistryError> {
    const { status, reason, retryAfterMs } = await refusalOf(response, this.#secrets);
    const failed = `Cannot ${action}: ${response.url.host} answered ${reason}.`;
    if (status === 401 || status === 403) {
      const source = (await this.#credentials)?.source ?? "without a login";
      return new RegistryError(`${failed} Tried ${source}.`, {
        status,
        hint: `Run "docker login ${this.#registry}" as a user with that right, and check the image's name.`,
      });
    }
    const hint =
      status === 429 || status >= 500
        ? "The registry is busy or failing. Try again in a while."
        : "Check the image's name. Some registries need the repository or project to be created first.";
    return new RegistryError(failed, { status, retryAfterMs, hint });
  }

  async #loadCredentials(): Promise<Credentials> {
    const credentials = await this.#findCredentials();
    const { login, identityToken, registryToken } = credentials;
    const encoded = basicHeader(credentials)?.replace("Basic ", "");
    for (const secret of [encoded, login?.password, identityToken, registryToken])
      if (secret) this.#secrets.add(secret);
    return credentials;
  }

  async #fetchToken(challenge: BearerChallenge, credentials: Credentials): Promise<Token> {
    const response = await requestToken(this.#http, challenge, credentials);
    if (response.status !== 200) {
      // OAuth services answer a bad refresh token with 400.
      const status = response.status === 400 && credentials.identityToken ? 401 : response.status;
      throw await this.failure(`log in to ${this.#registry}`, { ...response, status });
    }
    const token = await readToken(response);
    this.#secrets.add(token.value);
    return token;
  }
}
