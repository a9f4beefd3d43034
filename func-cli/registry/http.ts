import type * as http from "node:http";
import { pipeline } from "node:stream/promises";
import { isUrl } from "../../runtime/url.ts";
import { CliError } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import { networkError, protocolError } from "./errors.ts";
import type { Blob } from "./oci.ts";
import type { TransportPolicy } from "./policy.ts";
import { Routes } from "./routes.ts";
import { resolveLocation } from "./url.ts";

export interface HttpRequest {
  method: "GET" | "HEAD" | "POST" | "PUT";
  url: URL;
  headers?: http.OutgoingHttpHeaders;
  body?: Blob;
  /** Sent to the origin of `url` and to no other. */
  authorization?: string | undefined;
  /** The body holds a secret, so the request may not leave the origin of `url`. */
  confidential?: boolean;
  silenceLimitMs?: number;
}

/** The body must be read or discarded, to free the connection. */
export interface HttpResponse {
  /** Where the answer came from, after redirects. */
  url: URL;
  /** It came from another origin, such as storage, which saw no login. */
  redirected?: boolean;
  status: number;
  headers: http.IncomingHttpHeaders;
  body: AsyncIterable<Buffer>;
  discard(): Promise<void>;
}

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MAX_REDIRECTS = 10;
/** Registries go quiet while they move a large upload to storage. */
const SILENCE_LIMIT_MS = 120_000;
const MAX_DOCUMENT_BYTES = 8 * 1024 * 1024;

/** HTTP for one registry: pooled connections, streamed bodies, and redirects that keep secrets. */
export class HttpClient {
  readonly #policy: TransportPolicy;
  readonly #reporter: Reporter;
  readonly #routes: Routes;
  #closed = false;

  constructor(policy: TransportPolicy, reporter: Reporter, env: NodeJS.ProcessEnv = {}) {
    this.#policy = policy;
    this.#reporter = reporter;
    this.#routes = new Routes(policy, { env, reporter });
  }

  async send(request: HttpRequest): Promise<HttpResponse> {
    let url = request.url;
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const response = await this.#exchange(request, url);
      if (!REDIRECTS.has(response.status))
        return { ...response, redirected: url.origin !== request.url.origin };
      await response.discard();
      url = locationOf(response);
      if (request.confidential && url.origin !== request.url.origin)
        throw protocolError(request.url.host, `redirected a login to ${url.host}`);
    }
    throw protocolError(request.url.host, `redirected more than ${MAX_REDIRECTS} times`);
  }

  close(): void {
    this.#closed = true;
    this.#routes.close();
  }

  async #exchange(request: HttpRequest, url: URL): Promise<HttpResponse> {
    if (!this.#policy.allows(url))
      throw new CliError(`The registry sent us to ${url.protocol}//${url.host}, which is not HTTPS.`, {
        hint: "If you trust the network, pass --registry-insecure.",
      });
    const route = await this.#routes.to(url);
    if (this.#closed) throw new CliError(`The connection to ${url.host} has been closed.`);
    const { method, body, silenceLimitMs: timeout = SILENCE_LIMIT_MS } = request;
    const options = { method, headers: headersFor(request, url), timeout };

    return new Promise((resolve, reject) => {
      const fail = (error: unknown): void => reject(route.explain(error));
      const outgoing = route.request(url, options);
      outgoing.on("error", fail);
      outgoing.on("timeout", () =>
        outgoing.destroy(Object.assign(new Error("Timed out"), { code: "ETIMEDOUT" })),
      );
      outgoing.on("response", (incoming) => {
        // A redirect's path, like any query, can be a signed grant.
        const path = url === request.url ? url.pathname : "";
        this.#reporter.detail(`${method} ${url.origin}${path} ${incoming.statusCode}`);
        // A refusal can arrive in mid-upload; the rest of the body is then of no use.
        incoming.on("end", () => outgoing.writableEnded || outgoing.destroy());
        resolve(responseOf(url, incoming));
      });
      if (body) pipeline(reportingFailure(body, fail), outgoing).catch(fail);
      else outgoing.end();
    });
  }
}

/** Reads a body that is meant to be small, such as a manifest or a token. */
export async function readAll(body: AsyncIterable<Uint8Array>, host: string): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > MAX_DOCUMENT_BYTES) throw protocolError(host, "sent a document larger than 8 MiB");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export function locationOf({ url, headers: { location }, status }: HttpResponse): URL {
  if (location && isUrl(location, url.href)) return resolveLocation(location, url);
  throw protocolError(url.host, `answered ${status} without a usable Location`);
}

function headersFor(request: HttpRequest, url: URL): http.OutgoingHttpHeaders {
  const { headers, body, authorization } = request;
  return {
    "user-agent": "funqy",
    ...(body && { "content-type": body.mediaType, "content-length": body.size }),
    ...(authorization && url.origin === request.url.origin && { authorization }),
    ...headers,
  };
}

/** Tells of a failed source at once; otherwise the aborted request would be blamed for it. */
async function* reportingFailure(blob: Blob, fail: (error: unknown) => void): AsyncIterable<Uint8Array> {
  try {
    yield* blob.open();
  } catch (error) {
    fail(error);
    throw error;
  }
}

function responseOf(url: URL, incoming: http.IncomingMessage): HttpResponse {
  async function* chunks(): AsyncIterable<Buffer> {
    try {
      yield* incoming;
    } catch (error) {
      throw networkError(url.host, error);
    }
  }
  const body = chunks();
  const discard = async (): Promise<void> => {
    await readAll(body, url.host).catch(() => undefined);
  };
  return { url, status: incoming.statusCode ?? 0, headers: incoming.headers, body, discard };
}
