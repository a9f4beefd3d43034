import { realpathSync } from "node:fs";
import { pause, withinTime } from "../../../runtime/time.ts";
import type { Project } from "../../project/index.ts";
import { Failure, failureOf, failureOfProcess } from "./failure.ts";
import type { FunctionProcess, ProcessOptions } from "./function-process.ts";
import { Generation } from "./generation.ts";
import { Launcher, type LauncherOptions } from "./launcher.ts";
import type { Listening } from "./messages.ts";
import { Processes } from "./processes.ts";
import { Watcher } from "./watcher.ts";

export interface RunnerOptions extends LauncherOptions, Pick<ProcessOptions, "onLine" | "onLog"> {
  name: string;
  /** Before any call reaches the new code. What it throws fails the start. */
  onStarted(project: Project, listening: Listening): void;
  /** After each start, reload and crash. */
  onSettled(news: { failure?: Failure; changed: string[]; ms: number }): void;
}

type Lease = { generation: Generation; release(): void };

/** An editor's save is several events. */
const BURST_MS = 3;
/** A failure may be a save that is half done, so callers hear of it only if nothing follows. */
const HALF_SAVED_MS = 75;
/** An idle process gets this long to give up its ports and locks before the next one wants them. */
const HAND_OVER_MS = 100;
const SLOW_START_MS = 5000;

/** Keeps one project running on its newest code. */
export class Runner {
  name: string;
  readonly #options: RunnerOptions;
  readonly #processes: Processes;
  readonly #launcher: Launcher;
  readonly #realDir: string;
  readonly #changed = new Set<string>();
  /** Undefined during a reload, and after a crash. */
  #state: Generation | Failure | undefined;
  #held: ((answer: Lease | Failure) => void)[] = [];
  #reloading: Promise<void> | undefined;
  #isStale = false;
  #isStopping = false;
  #starting: FunctionProcess | undefined;
  #watcher: Watcher | undefined;

  constructor(options: RunnerOptions) {
    const { dir, name, inspector, onLine, onLog } = options;
    this.name = name;
    this.#options = options;
    this.#realDir = realpathSync(dir);
    this.#processes = new Processes({ cwd: dir, isInspected: inspector !== undefined, onLine, onLog });
    this.#launcher = new Launcher(options, this.#processes);
  }

  /** Settles when the project serves, or has failed. */
  reload(): Promise<void> {
    if (this.#isStopping) return Promise.resolve();
    this.#isStale = true;
    this.#starting?.kill("SIGKILL");
    this.#reloading ??= this.#catchUp();
    return this.#reloading;
  }

  /** Waits out a reload. After a crash, this is what starts the functions again. */
  acquire(): Promise<Lease | Failure> {
    return new Promise((resolve) => {
      this.#held.push(resolve);
      if (this.#state) this.#settle(this.#state);
      else if (!this.#reloading) void this.reload();
    });
  }

  /** Lets the calls in flight finish. Gives how the serving process ended, if there was one. */
  async stop(): Promise<number | string | undefined> {
    const serving = this.#state instanceof Generation ? this.#state.process : undefined;
    this.#isStopping = true;
    this.#starting?.kill("SIGKILL");
    this.#options.inspector?.close();
    this.#settle(new Failure("func run is stopping.", { status: 503 }));
    await this.#reloading;
    this.#watcher?.close();
    this.#processes.dropSpare();
    this.#processes.signalAll("SIGTERM");
    await this.#processes.allEnded();
    await this.#launcher.cleanUp();
    return serving?.ended;
  }

  kill(): void {
    this.#processes.signalAll("SIGKILL");
  }

  #onChange(file: string): void {
    this.#changed.add(file);
    // The spare may have loaded packages that an install has replaced.
    if (/(package(-lock)?\.json|lock\.yaml|\.lock)$/.test(file)) this.#processes.dropSpare();
    void this.reload();
  }

  async #catchUp(): Promise<void> {
    const began = performance.now();
    const old = this.#state instanceof Generation ? this.#state : undefined;
    this.#state = undefined;
    this.#options.inspector?.leadTo(undefined);
    old?.retire();
    const handedOver = old?.isIdle ? withinTime(old.process.ended, HAND_OVER_MS) : undefined;
    let outcome: Generation | Failure | undefined;
    while (this.#isStale && !this.#isStopping) {
      if (outcome instanceof Generation) outcome.retire();
      await pause(BURST_MS);
      this.#isStale = false;
      outcome = await this.#start(handedOver).catch(failureOf);
      if (outcome instanceof Failure && !this.#isStale) {
        this.#watcher?.addAnySource();
        await pause(HALF_SAVED_MS);
      }
    }
    this.#reloading = undefined;
    if (this.#isStopping || !outcome) return;
    const changed = [...this.#changed];
    this.#changed.clear();
    this.#settle(outcome);
    if (outcome instanceof Generation) void this.#reportCrash(outcome);
    const failure = outcome instanceof Failure ? outcome : undefined;
    this.#options.onSettled({ failure, changed, ms: performance.now() - began });
  }

  /** Undefined if a newer save has made it pointless. */
  async #start(handedOver: Promise<unknown> | undefined): Promise<Generation | undefined> {
    const { reporter, inspector, onStarted } = this.#options;
    // The new one watches each file before that is read, so no save falls between the two.
    const watcher = new Watcher(this.#realDir, (file) => this.#onChange(file), reporter.warn);
    this.#watcher?.close();
    this.#watcher = watcher;
    const prepared = await this.#launcher.prepare(watcher);
    await handedOver;
    if (this.#isStale || this.#isStopping) return undefined;

    const { process, listening: starting } = this.#launcher.launch(prepared);
    this.#starting = process;
    inspector?.leadTo(process);
    const slow = setTimeout(() => reporter.step("Still starting; calls wait."), SLOW_START_MS);
    try {
      const listening = await starting;
      if (this.#isStale || this.#isStopping) return undefined;
      if (!listening) {
        const summary = `The functions did not start: their process ended with ${await process.ended}.`;
        throw failureOfProcess(summary, process.errorLines);
      }
      onStarted(prepared.project, listening);
      this.name = prepared.project.config.name;
      return new Generation(process, listening);
    } catch (error) {
      process.kill("SIGKILL");
      throw error;
    } finally {
      clearTimeout(slow);
      this.#starting = undefined;
      this.#launcher.prepareSpare(prepared);
    }
  }

  #settle(state: Generation | Failure): void {
    this.#state = state;
    for (const resolve of this.#held.splice(0)) {
      resolve(state instanceof Failure ? state : { generation: state, release: state.lease() });
    }
  }

  async #reportCrash(generation: Generation): Promise<void> {
    const failure = await generation.crash;
    if (this.#state !== generation) return;
    this.#state = undefined;
    this.#options.onSettled({ failure, changed: [], ms: 0 });
  }
}
