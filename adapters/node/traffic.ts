import type { Http2Session } from "node:http2";
import type { Socket } from "node:net";
import { pause } from "../../runtime/time.ts";

const POLL_MS = 10;
/** An event stream may never end by itself, and its client knows to reconnect. */
const EVENT_STREAM_GRACE_MS = 5000;

/** The calls and connections that shutdown must wait for. */
export class Traffic {
  calls: number = 0;
  /** Each entry ends one open event stream. */
  readonly eventStreams: Set<() => void> = new Set();
  readonly #sockets = new Set<Socket>();
  readonly #sessions = new Set<Http2Session>();

  watchSession(session: Http2Session): void {
    this.#sessions.add(session);
    session.once("close", () => this.#sessions.delete(session));
  }

  watch(socket: Socket): void {
    this.#sockets.add(socket);
    socket.once("close", () => this.#sockets.delete(socket));
  }

  /** Waits until all is answered, then closes every connection. Gives the number of calls cut off. */
  async drain(deadline: number, quietMs: number): Promise<number> {
    const start = Date.now();
    const streamDeadline = start + Math.min(EVENT_STREAM_GRACE_MS, (deadline - start) / 2);
    let lastBusy = start;
    while (Date.now() < deadline) {
      if (Date.now() >= streamDeadline) for (const end of this.eventStreams) end();
      // A session tells its client to go away, and closes itself once its streams are through.
      for (const session of this.#sessions) session.close();
      if (this.#isBusy()) lastBusy = Date.now();
      else if (this.#sockets.size === 0 || Date.now() - lastBusy >= quietMs) break;
      await pause(POLL_MS);
    }
    const cutOff = this.calls;
    for (const socket of this.#sockets) socket.destroy();
    // Lets the signals of those calls fire before the stop hooks take away what they use.
    if (cutOff > 0) await pause(POLL_MS);
    return cutOff;
  }

  #isBusy(): boolean {
    const isSending = (session: Http2Session): boolean => !session.destroyed;
    const hasUnsent = (socket: Socket): boolean => socket.writableLength > 0;
    return this.calls > 0 || [...this.#sessions].some(isSending) || [...this.#sockets].some(hasUnsent);
  }
}
