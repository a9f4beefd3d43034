// The HTTP that Consul and Eureka share.
import type { RequestOptions } from "node:https";
import { messageOf, quote } from "../../errors.ts";

export const REPLY_LIMIT: number = 16 * 2 ** 20;

export type Tls = Pick<RequestOptions, "ca" | "cert" | "key" | "rejectUnauthorized" | "checkServerIdentity">;

interface Registry {
  name: string;
  /** Ends with a slash. */
  url: string;
  token?: { header: string; value: string } | undefined;
  /** Only what differs from the defaults, since it needs Node. */
  tls?: Tls | undefined;
}

interface Outgoing {
  method: string;
  headers: Record<string, string>;
  body: string | undefined;
  signal: AbortSignal;
}

interface Incoming {
  status: number;
  body: AsyncIterable<Uint8Array> | null;
}

export class RegistryClient {
  readonly #registry: Registry;

  constructor(registry: Registry) {
    this.#registry = registry;
  }

  /** Undefined for a 404. */
  async read(path: string, signal: AbortSignal): Promise<unknown> {
    const text = await this.send("GET", path, signal);
    try {
      return text === undefined ? undefined : JSON.parse(text);
    } catch {
      throw this.error("did not answer with JSON");
    }
  }

  /** The reply's text, or undefined for a 404. `signal` is the time limit, and covers the body too. */
  async send(method: string, path: string, signal: AbortSignal, json?: object): Promise<string | undefined> {
    const { url, token, tls } = this.#registry;
    const headers = {
      accept: "application/json",
      ...(json && { "content-type": "application/json" }),
      ...(token && { [token.header]: token.value }),
    };
    const outgoing: Outgoing = { method, headers, body: json && JSON.stringify(json), signal };
    let reply: { status: number; text: string };
    try {
      // A redirect would take the token to another host.
      const { status, body } = await (tls
        ? sendWithTls(url + path, outgoing, tls)
        : (fetch(url + path, {
            ...outgoing,
            body: outgoing.body ?? null,
            redirect: "manual",
          }) as Promise<Incoming>));
      reply = { status, text: await boundedText(body) };
    } catch (error) {
      if (signal.aborted) throw this.error("did not answer in time");
      const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
      throw this.error(`could not be asked: ${this.#withoutToken(messageOf(cause) || String(cause.code))}`);
    }
    if (reply.status === 404) return undefined;
    if (reply.status >= 200 && reply.status < 300) return reply.text;
    const said = this.#withoutToken(reply.text).trim();
    throw this.error(`answered ${reply.status}${said && ` ${quote(said)}`}`);
  }

  /** `problem` goes on from the registry's name, as "answered 500" does. */
  error(problem: string): Error {
    return new Error(`${this.#registry.name} at ${this.#registry.url} ${problem}.`);
  }

  #withoutToken(text: string): string {
    const { token } = this.#registry;
    return token ? text.replaceAll(token.value, "***") : text;
  }
}

function sendWithTls(url: string, { body, ...options }: Outgoing, tls: Tls): Promise<Incoming> {
  return new Promise((resolve, reject) => {
    process
      .getBuiltinModule("node:https")
      // A pooled connection may have been checked by other rules.
      .request(url, { ...options, ...tls, agent: false })
      .on("response", (response) => resolve({ status: response.statusCode ?? 0, body: response }))
      .on("error", reject)
      .end(body);
  });
}

async function boundedText(body: Incoming["body"]): Promise<string> {
  const decoder = new TextDecoder();
  let text = "";
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > REPLY_LIMIT) throw new Error(`its reply is over ${REPLY_LIMIT / 2 ** 20} MiB`);
    text += decoder.decode(chunk, { stream: true });
  }
  return text + decoder.decode();
}

/** Ids have colons, which need no escape in a path. */
export function segment(text: string): string {
  return encodeURIComponent(text).replaceAll("%3A", ":");
}
