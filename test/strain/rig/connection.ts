import { connect, type Socket } from "node:net";

export interface Message {
  headers: Record<string, string>;
  body: string | Buffer;
}

export interface Reply {
  status: number;
  header(name: string): string | undefined;
  body: Buffer;
}

const SILENCE_MS = 30_000;

/** One kept-alive HTTP/1.1 connection. Node's own client would take more processor than the server does. */
export class Connection {
  readonly #url: URL;
  #socket: Socket | undefined;
  #waiting: { resolve(reply: Reply): void; reject(error: Error): void } | undefined;

  constructor(url: string) {
    this.#url = new URL(url);
  }

  /** True if the next post will use a connection that has already carried an answer. */
  get isOpen(): boolean {
    return this.#socket !== undefined;
  }

  /** Rejects on a network error. The next post then connects again. */
  post({ headers, body }: Message): Promise<Reply> {
    this.#socket ??= this.#open();
    let head = `POST / HTTP/1.1\r\nhost: ${this.#url.host}\r\ncontent-length: ${Buffer.byteLength(body)}\r\n`;
    for (const name in headers) head += `${name}: ${headers[name]}\r\n`;
    this.#socket.write(
      typeof body === "string" ? `${head}\r\n${body}` : Buffer.concat([Buffer.from(`${head}\r\n`), body]),
    );
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
    });
  }

  close(): void {
    this.#socket?.destroy();
    this.#socket = undefined;
  }

  #open(): Socket {
    const socket = connect({ host: this.#url.hostname, port: Number(this.#url.port), noDelay: true });
    const fail = (error: Error) => {
      if (this.#socket !== socket) return;
      this.close();
      this.#waiting?.reject(error);
    };
    const onData = replyReader((reply) => {
      if (reply.header("connection") === "close") this.close();
      this.#waiting?.resolve(reply);
    });
    return socket
      .setTimeout(SILENCE_MS, () => fail(new Error(`No answer in ${SILENCE_MS} ms.`)))
      .on("data", onData)
      .on("error", fail)
      .on("close", () => fail(new Error("The connection closed before the answer.")));
  }
}

/** Every answer to an event has a Content-Length. */
function replyReader(onReply: (reply: Reply) => void): (chunk: Buffer) => void {
  let chunks: Buffer[] = [];
  let received = 0;
  let needed = 0;
  return (chunk) => {
    chunks.push(chunk);
    received += chunk.length;
    if (received < needed) return;
    const bytes = chunks.length === 1 ? chunk : Buffer.concat(chunks);
    const bodyStart = bytes.indexOf("\r\n\r\n") + 4;
    if (bodyStart < 4) return;
    const head = bytes.toString("latin1", 0, bodyStart);
    const header = (name: string) => {
      const at = head.indexOf(`\r\n${name}: `);
      return at < 0 ? undefined : head.slice(at + name.length + 4, head.indexOf("\r\n", at + 2));
    };
    needed = bodyStart + Number(header("content-length") ?? 0);
    if (received < needed) return;
    [chunks, received, needed] = [[], 0, 0];
    onReply({ status: Number(head.slice(9, 12)), header, body: bytes.subarray(bodyStart) });
  };
}
