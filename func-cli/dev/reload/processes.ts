import { FunctionProcess, type ProcessOptions } from "./function-process.ts";

/** The first calls on new code come before the next spare's start. */
const SPARE_DELAY_MS = 50;

/** All of one project's processes. One is kept spare, so that a reload waits for neither Node nor packages. */
export class Processes {
  readonly #options: Omit<ProcessOptions, "env">;
  readonly #all = new Set<FunctionProcess>();
  #spare: FunctionProcess | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(options: Omit<ProcessOptions, "env">) {
    this.#options = options;
  }

  /** Makes sure of a spare that can take these variables. */
  prepare(env: NodeJS.ProcessEnv, preload: string[]): FunctionProcess {
    clearTimeout(this.#timer);
    if (this.#spare?.suits(env)) return this.#spare;
    this.dropSpare();
    const process = new FunctionProcess({ ...this.#options, env });
    this.#all.add(process);
    void process.ended.then(() => this.#all.delete(process));
    process.preload(preload);
    this.#spare = process;
    return process;
  }

  prepareSoon(env: NodeJS.ProcessEnv, preload: string[]): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.prepare(env, preload), SPARE_DELAY_MS);
  }

  take(env: NodeJS.ProcessEnv): FunctionProcess {
    const process = this.prepare(env, []);
    this.#spare = undefined;
    return process;
  }

  dropSpare(): void {
    clearTimeout(this.#timer);
    this.#spare?.kill("SIGKILL");
    this.#spare = undefined;
  }

  signalAll(signal: "SIGTERM" | "SIGKILL"): void {
    for (const process of this.#all) process.kill(signal);
  }

  async allEnded(): Promise<void> {
    await Promise.all([...this.#all].map(({ ended }) => ended));
  }
}
