import { Agent, request as httpRequest, type IncomingHttpHeaders, type IncomingMessage } from "node:http";
import { codeOf, messageOf } from "../../errors.ts";
import { MESH_AGENT } from "./cause.ts";
import { bytesOf } from "./parcel.ts";
import type { Wire } from "./types.ts";

export interface Answer extends Wire {
  status: number;
  body: Buffer;
  /** Set when `status` is ours: there was no answer, or none that Knative would take. */
  error?: string;
}

/** They describe the connection that a replayed request first came on. */
const CONNECTION_HEADER = /^(host|connection|keep-alive|content-length|transfer-encoding|expect|upgrade)$/;

export function failure(status: number, error: string): Answer {
  return { status, error, headers: {}, body: Buffer.from(error) };
}

export function flatHeaders(headers: IncomingHttpHeaders): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, String(value)]));
}

/** Undefined if it is longer than `most`. The rest is then left unread. */
export async function readBody(message: IncomingMessage, most: number): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of message.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > most) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** One request at a time to a local address. It follows no redirect and uses no proxy. */
export class Client {
  readonly #agent = new Agent({ keepAlive: true, timeout: 4000 });
  readonly #mostBytes: number;

  constructor(mostBytes: number) {
    this.#mostBytes = mostBytes;
  }

  /** Never rejects. No answer counts as a 500, as in Knative's dispatcher. */
  async send(
    url: string,
    message: Wire & { method?: string },
    timeoutMs: number,
    signal: AbortSignal,
  ): Promise<Answer> {
    const kept = Object.entries(message.headers).filter(([name]) => !CONNECTION_HEADER.test(name));
    const body = bytesOf(message.body);
    const headers = { ...Object.fromEntries(kept), "user-agent": MESH_AGENT, "content-length": body.length };
    const options = { method: message.method ?? "POST", headers, signal };
    let timer: NodeJS.Timeout | undefined;
    try {
      const request = url.startsWith("https:")
        ? process.getBuiltinModule("node:https").request(url, options)
        : httpRequest(url, { ...options, agent: this.#agent });
      return await new Promise<Answer>((resolve, reject) => {
        const giveUp = (reason: string): void => {
          reject(new Error(reason));
          request.destroy();
        };
        timer = setTimeout(giveUp, timeoutMs, `no answer in ${timeoutMs} ms`);
        request.on("error", reject).end(body);
        request.on("response", (response) => {
          readBody(response, this.#mostBytes).then((answer) => {
            if (!answer) return giveUp(`the answer is longer than ${this.#mostBytes} bytes`);
            resolve({
              status: response.statusCode ?? 500,
              headers: flatHeaders(response.headers),
              body: answer,
            });
          }, reject);
        });
      });
    } catch (error) {
      return failure(500, `dispatch error: ${messageOf(error) || codeOf(error)}`);
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.#agent.destroy();
  }
}
