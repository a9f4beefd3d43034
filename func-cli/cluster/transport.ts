import { setMaxListeners } from "node:events";
import type { Agent, IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { CliError, codeOf } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import {
  CHECK_CONTEXT_HINT,
  connectionFailure,
  hasStatus,
  mayPass,
  refusal,
  type Status,
} from "./failures.ts";
import { linesOf, openRequest } from "./http.ts";
import { type Login, type LoginOptions, logIn } from "./login.ts";

interface ApiRequest {
  /** Completes "Cannot ..." in an error. */
  action: string;
  /** Each of these is safe to repeat, which the retries rely on. */
  method?: "GET" | "PATCH" | "DELETE";
  path: string;
  query?: Record<string, string | undefined>;
  body?: { type: string; text: string };
  /** It has a precondition, so repeating it cannot cure a 409. */
  conditional?: boolean;
  timeLimitMs?: number;
  signal?: AbortSignal;
}

const READ_LIMIT_MS = 10_000;
/** An admission webhook may take 30 s. */
const WRITE_LIMIT_MS = 40_000;
const RETRY_DELAYS_MS = [100, 300, 900];
const LONGEST_RETRY_AFTER_MS = 5_000;

/** Authenticated HTTP to one API server, with time limits and retries. */
export class Transport {
  readonly #options: LoginOptions;
  readonly #reporter: Reporter;
  readonly #closing = new AbortController();
  readonly #agents: Agent[] = [];
  readonly #warnings = new Set<string>();
  #login: Promise<Login> | undefined;

  constructor(options: Omit<LoginOptions, "signal">, reporter: Reporter) {
    this.#options = { ...options, signal: this.#closing.signal };
    this.#reporter = reporter;
    setMaxListeners(0, this.#closing.signal);
  }

  async json<T>(request: ApiRequest): Promise<T> {
    const body = await this.#exchange(request, text);
    const value = parseObject(body);
    if (value) return value as T;
    throw new CliError(
      `Cannot ${request.action}: ${this.#options.target.server} does not answer like a Kubernetes API server.`,
      {
        hint: CHECK_CONTEXT_HINT,
      },
    );
  }

  async *lines(request: ApiRequest): AsyncGenerator<string> {
    const response = await this.#exchange(request, async (incoming) => incoming);
    try {
      yield* linesOf(response);
    } catch (error) {
      throw connectionFailure(error, this.#options.target, this.#options.proxy);
    }
  }

  close(): void {
    this.#closing.abort();
    for (const agent of this.#agents) agent.destroy();
  }

  async #exchange<T>(request: ApiRequest, read: (response: IncomingMessage) => Promise<T>): Promise<T> {
    const { user } = this.#options.target;
    let login = this.#login ?? this.#renew(undefined);
    if ((await login).expiresAt <= Date.now()) login = this.#renew(login);
    try {
      return await this.#sendWithRetries(request, await login, read);
    } catch (error) {
      // A token can be revoked or rotated before its time.
      if (!hasStatus(error, 401) || !(user.exec || user.tokenFile || user["auth-provider"])) throw error;
      return this.#sendWithRetries(request, await this.#renew(login), read);
    }
  }

  /** Parallel requests that find the same login stale share one new one. */
  #renew(stale: Promise<Login> | undefined): Promise<Login> {
    if (!this.#login || this.#login === stale) {
      this.#login = logIn(this.#options).then((login) => {
        this.#agents.push(login.request.agent);
        return login;
      });
    }
    return this.#login;
  }

  async #sendWithRetries<T>(
    request: ApiRequest,
    login: Login,
    read: (response: IncomingMessage) => Promise<T>,
  ): Promise<T> {
    const { target, proxy, secrets } = this.#options;
    const signal = request.signal
      ? AbortSignal.any([request.signal, this.#closing.signal])
      : this.#closing.signal;
    for (let attempt = 0; ; attempt++) {
      let delay = RETRY_DELAYS_MS[attempt];
      let failure: CliError;
      try {
        const response = await this.#send(request, login, signal);
        const code = response.statusCode ?? 0;
        if (code < 300) return await read(response);
        const status: Status = parseObject(await text(response)) ?? {};
        failure = refusal(
          code,
          { ...status, message: secrets.hide(String(status.message ?? "")) },
          request.action,
          target,
        );
        const asked = Math.min(Number(response.headers["retry-after"]) * 1000, LONGEST_RETRY_AFTER_MS);
        const isFinal = !mayPass(failure) || (code === 409 && request.conditional);
        delay = delay && !isFinal ? Math.max(delay, asked || 0) : undefined;
      } catch (error) {
        failure = connectionFailure(error, target, proxy);
        if (codeOf(error) !== "ECONNRESET" && codeOf(error) !== "EPIPE") delay = undefined;
      }
      if (delay === undefined) throw failure;
      await sleep(delay, undefined, { signal });
    }
  }

  async #send(request: ApiRequest, login: Login, signal: AbortSignal): Promise<IncomingMessage> {
    const { method = "GET", body } = request;
    const url = new URL(this.#options.target.server + request.path);
    for (const [key, value] of Object.entries(request.query ?? {})) {
      if (value) url.searchParams.set(key, value);
    }
    const headers = {
      ...login.request.headers,
      accept: "application/json",
      "user-agent": "funqy",
      ...(body && { "content-type": body.type, "content-length": Buffer.byteLength(body.text) }),
    };
    const timeout = request.timeLimitMs ?? (method === "GET" ? READ_LIMIT_MS : WRITE_LIMIT_MS);
    const response = await openRequest(
      url,
      { ...login.request, method, headers, timeout, signal },
      body?.text,
    );
    this.#reporter.detail(`${method} ${url.pathname} ${response.statusCode}`);
    this.#passOnWarnings(response);
    return response;
  }

  #passOnWarnings(response: IncomingMessage): void {
    for (const [, quoted = ""] of (response.headers.warning ?? "").matchAll(/299 \S+ "((?:[^"\\]|\\.)*)"/g)) {
      const warning = this.#options.secrets.hide(quoted.replace(/\\(.)/g, "$1"));
      if (!this.#warnings.has(warning)) this.#reporter.warn(warning);
      this.#warnings.add(warning);
    }
  }
}

export function parseObject(json: string): object | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return typeof value === "object" && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}
