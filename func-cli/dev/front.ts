import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { answerClientError } from "../../adapters/node/client-error.ts";
import { addH2c } from "../../adapters/node/h2c.ts";
import { SERVER_OPTIONS } from "../../adapters/node/server.ts";
import { Traffic } from "../../adapters/node/traffic.ts";
import { problem } from "../../runtime/call/problem.ts";
import { messageOf } from "../errors.ts";
import { isMeshDelivery, type Mesh } from "./eventing/index.ts";
import { refuseForeign } from "./guard.ts";
import { observeCall } from "./observe-call.ts";
import { proxy } from "./proxy.ts";
import { Failure } from "./reload/failure.ts";
import type { Runner } from "./reload/runner.ts";
import { sendProblem } from "./send-problem.ts";
import type { DevUi } from "./ui/index.ts";

interface FrontOptions {
  runner: Pick<Runner, "acquire" | "name">;
  mesh: Mesh;
  ui: DevUi;
  /** The host that `--address` named. */
  host: string;
}

const DEV_ROUTE = /^\/q\/(dev|broker|channel)([/?]|$)/;
/** Probes and browsers ask for these all day. */
const NOT_ON_TIMELINE = /^\/(health\/|q\/|favicon\.ico$)/;
const LAST_ANSWERS_MS = 2000;

/** A project's stable address. It holds calls while there is no process to take them. */
export class Front {
  readonly server: Server;
  readonly #options: FrontOptions;
  readonly #traffic = new Traffic();

  constructor(options: FrontOptions) {
    this.#options = options;
    const onRequest = (request: IncomingMessage, response: ServerResponse): void => {
      this.#answer(request, response).catch((error: unknown): void => {
        if (response.headersSent) response.destroy();
        else sendProblem(response, problem(500, messageOf(error)));
      });
    };
    // A call may stand at a breakpoint, or wait for a slow start, for any time.
    this.server = createServer({ ...SERVER_OPTIONS, requestTimeout: 0 }, onRequest);
    addH2c(this.server, onRequest, this.#traffic, SERVER_OPTIONS.maxHeaderSize);
    this.server.on("checkContinue", (request, response) => {
      if (DEV_ROUTE.test(request.url ?? "")) response.writeContinue();
      onRequest(request, response);
    });
    this.server
      .on("clientError", answerClientError)
      .on("connection", (socket) => this.#traffic.watch(socket));
  }

  async close(): Promise<void> {
    await this.#traffic.drain(Date.now() + LAST_ANSWERS_MS, 0);
    this.server.close().closeAllConnections();
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { runner, mesh, ui, host } = this.#options;
    const path = request.url ?? "/";
    if (DEV_ROUTE.test(path)) {
      if (refuseForeign(request, response, host)) return;
      if (ui.handle(request, response) || mesh.handle(request, response)) return;
      return sendProblem(response, problem(404, "Events go to /q/broker/<name> or /q/channel/<name>."));
    }
    let hasLeft = false;
    this.#traffic.calls++;
    response.once("close", () => {
      hasLeft = true;
      this.#traffic.calls--;
    });
    const lease = await runner.acquire();
    if (hasLeft) return lease instanceof Failure ? undefined : lease.release();
    const isShown = !isMeshDelivery(request.headers) && !NOT_ON_TIMELINE.test(path);
    const observer = isShown ? observeCall(mesh.journal, runner.name, request, response) : undefined;
    if (lease instanceof Failure) {
      observer?.sending();
      observer?.refused(lease.problem);
      return sendProblem(response, lease.problem);
    }
    try {
      proxy(request, response, lease, observer);
    } catch (error) {
      lease.release();
      throw error;
    }
  }
}
