import type { IncomingMessage, ServerResponse } from "node:http";
import type { App } from "../../runtime/app.ts";
import type { HttpRequest, Platform } from "../../runtime/call/context.ts";
import { classify } from "../../runtime/call/failure.ts";
import { encodeFailure } from "../../runtime/http/encode.ts";
import type {
  ContentCoding,
  HeaderMap,
  HttpCall,
  HttpHandler,
  HttpReply,
} from "../../runtime/http/message.ts";
import { isStreamed } from "../hosted/reply.ts";
import { BodyCollector } from "./body-collector.ts";
import type { NodePlatform } from "./platform.ts";
import { pump } from "./pump.ts";
import type { Traffic } from "./traffic.ts";
import { unpack } from "./unpack.ts";

/** What all the calls of one server share. */
export interface Site {
  app: App;
  platform: NodePlatform;
  traffic: Traffic;
  handle: HttpHandler;
}

const NO_BYTES = new Uint8Array();

/** One of Node's requests, translated to the runtime's call and back. */
export class Exchange implements HttpCall {
  readonly request: { -readonly [Key in keyof HttpRequest]: HttpRequest[Key] };
  readonly target: string;
  readonly platform: Platform;
  isOversized: boolean = false;
  readonly #site: Site;
  readonly #incoming: IncomingMessage;
  readonly #outgoing: ServerResponse;
  #controller: AbortController | undefined;
  #isAnswered = false;

  constructor(site: Site, incoming: IncomingMessage, outgoing: ServerResponse) {
    this.#site = site;
    this.#incoming = incoming;
    this.#outgoing = outgoing;
    const headers = headersOf(incoming);
    const sent = incoming.url ?? "/";
    // A proxy may send the whole URL.
    this.target = sent.startsWith("/") ? sent : sent.replace(/^https?:\/\/[^/?]*\/?/i, "/");
    const url = `${site.platform.scheme(headers)}://${headers.host ?? "localhost"}${this.target}`;
    this.request = { method: incoming.method ?? "GET", url, headers, body: NO_BYTES };
    this.platform = { name: site.platform.name, raw: { request: incoming, response: outgoing } };
  }

  signal(): AbortSignal {
    if (!this.#controller) {
      const controller = new AbortController();
      const onClose = (): void => {
        if (!this.#isAnswered) controller.abort(new DOMException("The caller has left.", "AbortError"));
      };
      if (this.#incoming.socket.destroyed) onClose();
      else this.#outgoing.once("close", onClose);
      this.#controller = controller;
    }
    return this.#controller.signal;
  }

  unpack(coding: ContentCoding, body: Uint8Array, maxBytes: number): Promise<Uint8Array | undefined> {
    return unpack(coding, body, maxBytes);
  }

  /** Reads the body, up to its limit, and then answers. */
  begin(): void {
    const { traffic, app } = this.#site;
    const maxBytes = app.settings.limits.body;
    const declaredLength = Number(this.request.headers["content-length"] ?? 0);
    let body: BodyCollector | undefined = new BodyCollector(declaredLength);
    const finish = (isOversized: boolean): void => {
      if (!body) return;
      this.isOversized = isOversized;
      if (!isOversized) this.request.body = body.take();
      body = undefined;
      void this.#answer();
    };
    // The client left before its body was whole, so there is no call to run.
    const abandon = (): void => {
      if (body) traffic.calls--;
      body = undefined;
    };
    traffic.calls++;
    this.#incoming
      .on("data", (chunk: Buffer) =>
        body && body.length + chunk.length > maxBytes ? finish(true) : body?.add(chunk),
      )
      .on("end", () => finish(false))
      .on("aborted", abandon);
    if (declaredLength > maxBytes) finish(true);
  }

  async #answer(): Promise<void> {
    const { app, handle, traffic, platform } = this.#site;
    try {
      const reply = await handle(this);
      const warning = platform.replyWarning?.(this.request.headers, reply);
      if (warning) app.log.warn(warning, { eventId: this.request.headers["ce-id"] });
      if (isStreamed(reply.body)) await this.#stream(reply, reply.body);
      else this.#send(reply, reply.body);
    } catch (error) {
      app.log.error("The answer could not be sent", { error });
      const reply = encodeFailure(classify(undefined));
      // Once the status is out, only a broken connection tells the client that the body is not whole.
      if (this.#outgoing.headersSent) this.#outgoing.destroy(new Error("The answer is incomplete."));
      else this.#send(reply, reply.body as string);
    } finally {
      traffic.calls--;
    }
  }

  #writeHead({ status, headers }: HttpReply): void {
    if (!this.#site.app.isReady && this.#incoming.httpVersionMajor === 1) headers.connection = "close";
    this.#outgoing.writeHead(status, headers);
  }

  #send(reply: HttpReply, body: string | Uint8Array | undefined): void {
    if (reply.status !== 204 && reply.status !== 304) {
      reply.headers["content-length"] = String(body === undefined ? 0 : Buffer.byteLength(body));
    }
    this.#writeHead(reply);
    this.#isAnswered = true;
    if (!this.isOversized || this.#incoming.complete) {
      this.#outgoing.end(body);
      return;
    }
    // Ending may close the connection, and closing on a client that still sends resets it before it reads.
    this.#outgoing.write(body ?? "");
    this.#incoming.once("end", () => this.#outgoing.end());
  }

  async #stream(reply: HttpReply, body: AsyncIterable<string | Uint8Array>): Promise<void> {
    const { eventStreams } = this.#site.traffic;
    const signal = this.signal();
    const end = (): void =>
      this.#controller?.abort(new DOMException("The server is stopping.", "AbortError"));
    if (String(reply.headers["content-type"]).startsWith("text/event-stream")) eventStreams.add(end);
    // A Response with a wrong length would corrupt the next call on a proxy's connection.
    this.#outgoing.strictContentLength = true;
    try {
      await pump(body, this.#outgoing, signal, () => this.#writeHead(reply));
      this.#isAnswered = true;
    } finally {
      eventStreams.delete(end);
    }
  }
}

/** Node joins every repeated header but Set-Cookie, and lists HTTP/2's pseudo-headers among the real ones. */
function headersOf({ headers, httpVersionMajor }: IncomingMessage): HeaderMap {
  if (httpVersionMajor === 1 && !headers["set-cookie"]) return headers as HeaderMap;
  const entries = Object.entries({ host: headers[":authority"], ...headers });
  const real = entries.filter(([name, value]) => !name.startsWith(":") && value !== undefined);
  return Object.fromEntries(real.map(([name, value]) => [name, [value].flat().join(", ")]));
}
