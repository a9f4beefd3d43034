import { Agent } from "node:http";
import { type Failure, failureOfProcess } from "./failure.ts";
import type { FunctionProcess } from "./function-process.ts";
import type { Listening } from "./messages.ts";

/** Longer than a server's own shutdown takes by default. */
const STOP_LIMIT_MS = 30_000;

/** One version of a project's code, serving, and the calls that it still owes an answer. */
export class Generation {
  readonly process: FunctionProcess;
  readonly listening: Listening;
  readonly port: number;
  readonly agent: Agent = new Agent({ keepAlive: true });
  /** Settles when the process has ended, with what to tell the callers that it left waiting. */
  readonly crash: Promise<Failure>;
  #calls = 0;
  #isRetired = false;

  constructor(process: FunctionProcess, listening: Listening) {
    this.process = process;
    this.listening = listening;
    this.port = Number(new URL(listening.url).port);
    this.crash = process.ended.then((outcome) => {
      this.agent.destroy();
      return failureOfProcess(`The functions' process ended with ${outcome}.`, process.errorLines);
    });
  }

  get isIdle(): boolean {
    return this.#calls === 0;
  }

  /** Keeps the process until the function that this gives is called. */
  lease(): () => void {
    let isHeld = true;
    this.#calls++;
    return (): void => {
      if (!isHeld) return;
      isHeld = false;
      this.#calls--;
      this.#stopIfDone();
    };
  }

  /** It gets no more calls, and stops after its last. */
  retire(): void {
    this.#isRetired = true;
    this.#stopIfDone();
  }

  #stopIfDone(): void {
    if (!this.#isRetired || !this.isIdle) return;
    for (const socket of Object.values(this.agent.freeSockets).flat()) socket?.destroy();
    this.process.kill("SIGTERM");
    const limit = setTimeout(() => this.process.kill("SIGKILL"), STOP_LIMIT_MS);
    void this.process.ended.then(() => clearTimeout(limit));
  }
}
