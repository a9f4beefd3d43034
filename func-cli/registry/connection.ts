import { setTimeout as sleep } from "node:timers/promises";
import { CliError, codeOf } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import type { Authenticator } from "./authenticator.ts";
import { type Challenge, parseChallenge } from "./challenge.ts";
import { isCertificateError, RegistryError } from "./errors.ts";
import { hintFor } from "./hints.ts";
import { HttpClient, type HttpRequest, type HttpResponse } from "./http.ts";
import { policyFor, type TransportPolicy } from "./policy.ts";
import { refusalOf } from "./refusal.ts";

export interface RegistryOptions {
  /** Allows plain HTTP and unverified certificates. */
  insecure: boolean;
  env: NodeJS.ProcessEnv;
  reporter: Reporter;
}

export interface ApiRequest extends Pick<HttpRequest, "method" | "headers" | "body"> {
  /** A path on the registry, or a URL that it gave us. */
  url: string | URL;
  scopes: string[];
  /** The request is only a short cut, so its refusal is no reason to try another login. */
  optional?: boolean;
}

const FIRST_CONTACT_LIMIT_MS = 10_000;
const RETRY_DELAYS_MS = [250, 1500];
const MAX_RETRY_AFTER_MS = 30_000;

/** One registry: finds its API on first use, then sends requests that are logged in. */
export class Connection {
  readonly #registry: string;
  readonly #reporter: Reporter;
  readonly #policy: TransportPolicy;
  readonly http: HttpClient;
  readonly #closing = new AbortController();
  #origin: Promise<string> | undefined;
  #challenge: Challenge | undefined;

  constructor(registry: string, options: RegistryOptions) {
    this.#registry = registry;
    this.#reporter = options.reporter;
    this.#policy = policyFor(registry, options.insecure);
    this.http = new HttpClient(this.#policy, options.reporter, options.env);
  }

  /** Sends a request, and once more with a new token if the registry refuses the first. */
  async send(
    { scopes, optional: _, ...rest }: ApiRequest,
    login: () => Promise<Authenticator>,
  ): Promise<HttpResponse> {
    this.#origin ??= this.#findApi().catch((error: unknown) => {
      this.#origin = undefined;
      throw error;
    });
    const origin = await this.#origin;
    const request = { ...rest, url: rest.url instanceof URL ? rest.url : new URL(rest.url, origin) };
    if (request.url.origin !== origin) return this.http.send(request);

    const authorization = this.#challenge && (await (await login()).header(this.#challenge, scopes));
    const response = await this.http.send({ ...request, authorization });
    // A host that we were only redirected to has no say in where the login goes.
    const challenged = response.status === 401 && !response.redirected;
    const challenge = challenged ? (challengeOf(response) ?? this.#challenge) : undefined;
    if (!challenge) return response;

    this.#remember(challenge);
    const renewed = await (await login()).header(challenge, scopes, authorization);
    if (renewed === authorization) return response;
    await response.discard();
    return this.http.send({ ...request, authorization: renewed });
  }

  /** Repeats a whole operation after a passing fault, since half an upload cannot be resumed. */
  async retrying<T>(operation: () => Promise<T>): Promise<T> {
    for (const usualDelay of RETRY_DELAYS_MS) {
      try {
        return await operation();
      } catch (error) {
        if (!(error instanceof RegistryError && error.transient) || this.#closing.signal.aborted) throw error;
        const delay = error.retryAfterMs ?? usualDelay;
        if (delay > MAX_RETRY_AFTER_MS) throw error;
        this.#reporter.detail(`${error.message} Trying again in ${delay} ms.`);
        await sleep(delay, undefined, { signal: this.#closing.signal });
      }
    }
    return operation();
  }

  close(): void {
    this.#closing.abort();
    this.http.close();
  }

  async #findApi(): Promise<string> {
    const failures: unknown[] = [];
    for (const origin of this.#policy.origins) {
      try {
        return await this.#ping(origin);
      } catch (error) {
        failures.push(error);
        if (codeOf(error) === "ETIMEDOUT") break;
      }
    }
    throw failures.find(isCertificateError) ?? failures.find((error) => !isWrongScheme(error)) ?? failures[0];
  }

  async #ping(origin: string): Promise<string> {
    const url = new URL("/v2/", origin);
    const response = await this.http.send({ method: "GET", url, silenceLimitMs: FIRST_CONTACT_LIMIT_MS });
    const { status } = response;
    if (status === 403 || status === 429 || status >= 500) {
      const refusal = await refusalOf(response, []);
      const hint = hintFor(this.#registry, refusal);
      throw new RegistryError(`Cannot use ${this.#registry}: it answered ${refusal.reason}.`, {
        ...refusal,
        hint,
      });
    }
    await response.discard();
    if (status !== 200 && status !== 401)
      throw new RegistryError(`${this.#registry} is not an image registry: it answered ${status} at /v2/.`, {
        status,
        hint: "Check the registry's name and port.",
      });
    if (response.url.origin === url.origin) this.#remember(challengeOf(response));
    return url.origin;
  }

  /** A challenge's scopes belong to the request that drew it, not to later ones. */
  #remember(challenge: Challenge | undefined): void {
    if (challenge?.scheme === "bearer" && !this.#policy.allowsTokenService(challenge.realm))
      throw new CliError(
        `${this.#registry} asks for a login at the private address ${challenge.realm.host}.`,
        {
          hint: "Have its token service named by a host name. If you trust it, pass --registry-insecure.",
        },
      );
    this.#challenge = challenge?.scheme === "bearer" ? { ...challenge, scopes: [] } : challenge;
  }
}

/** Trying the wrong scheme fails too, but says nothing about what is really wrong. */
function isWrongScheme(error: unknown): boolean {
  if (error instanceof RegistryError && error.status === 400) return true;
  return /^(EPROTO|ERR_SSL_WRONG_VERSION_NUMBER)$/.test(codeOf(error) ?? "");
}

function challengeOf(response: HttpResponse): Challenge | undefined {
  return parseChallenge(response.headers["www-authenticate"]);
}
