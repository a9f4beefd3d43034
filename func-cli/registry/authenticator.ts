import type { BearerChallenge, Challenge } from "./challenge.ts";
import type { Credentials } from "./credentials.ts";
import type { HttpClient } from "./http.ts";
import { type Refusal, refusalOf } from "./refusal.ts";
import { basicHeader, readToken, requestToken, type Token } from "./token.ts";

/** A token service's refusal, which the session either gets past or explains. */
export class LoginRefused extends Error {
  readonly host: string;
  readonly refusal: Refusal;

  constructor(host: string, refusal: Refusal) {
    super(`${host} answered ${refusal.reason}`);
    this.host = host;
    this.refusal = refusal;
  }
}

/** Answers a registry's challenges with one set of credentials. */
export class Authenticator {
  readonly #credentials: Credentials;
  readonly #http: HttpClient;
  readonly #tokens = new Map<string, Promise<Token>>();
  readonly #secrets: Set<string>;

  /** Whatever must be blanked out of the registry's messages is added to `secrets`. */
  constructor(http: HttpClient, credentials: Credentials, secrets: Set<string>) {
    this.#http = http;
    this.#credentials = credentials;
    this.#secrets = secrets;
    const { login, identityToken, registryToken } = credentials;
    const encoded = basicHeader(credentials)?.replace("Basic ", "");
    for (const secret of [encoded, login?.password, identityToken, registryToken])
      if (secret) secrets.add(secret);
  }

  /** The Authorization header for `scopes`. Pass a header that was `refused` to get a new token. */
  async header(challenge: Challenge, scopes: string[], refused?: string): Promise<string | undefined> {
    const credentials = this.#credentials;
    if (credentials.registryToken) return `Bearer ${credentials.registryToken}`;
    if (challenge.scheme === "basic") return basicHeader(credentials);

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

  async #fetchToken(challenge: BearerChallenge, credentials: Credentials): Promise<Token> {
    const response = await requestToken(this.#http, challenge, credentials);
    if (response.status !== 200) {
      // OAuth services answer a bad refresh token with 400.
      const status = response.status === 400 && credentials.identityToken ? 401 : response.status;
      const refusal = await refusalOf({ ...response, status }, this.#secrets);
      throw new LoginRefused(response.url.host, refusal);
    }
    const token = await readToken(response);
    this.#secrets.add(token.value);
    return token;
  }
}
