import { connect, createServer, type Server, type Socket } from "node:net";
import type { FunctionProcess } from "./function-process.ts";

/** One address for the debugger, which leads to the inspector of whichever process is the newest. */
export class InspectorRelay {
  readonly server: Server = createServer((socket) => this.#accept(socket));
  readonly #sockets = new Set<Socket>();
  #waiting: Socket[] = [];
  #target: FunctionProcess | undefined;

  /** Detaching lets a process that stands at a breakpoint go on, and makes the debugger attach anew. */
  leadTo(target: FunctionProcess | undefined): void {
    for (const socket of this.#sockets) if (!this.#waiting.includes(socket)) socket.destroy();
    this.#target = target;
    if (target) for (const socket of this.#waiting.splice(0)) void this.#join(socket, target);
  }

  close(): void {
    this.server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #accept(socket: Socket): void {
    this.#sockets.add(socket);
    socket
      .on("error", (): void => {})
      .once("close", () => {
        this.#sockets.delete(socket);
        this.#waiting = this.#waiting.filter((other) => other !== socket);
      });
    if (this.#target) void this.#join(socket, this.#target);
    else this.#waiting.push(socket);
  }

  async #join(socket: Socket, target: FunctionProcess): Promise<void> {
    const port = await target.inspectorPort;
    if (!port || socket.destroyed) return void socket.destroy();
    const inspector = connect({ port, host: "127.0.0.1", noDelay: true });
    inspector.on("error", () => socket.destroy());
    socket.setNoDelay().once("close", () => inspector.destroy());
    socket.pipe(inspector).pipe(socket);
  }
}
