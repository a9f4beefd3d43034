import type { LogRecord } from "../../runtime/log.ts";
import { sweepScratchFolders } from "../bundle/scratch.ts";
import type { FuncConfig, Project } from "../project/index.ts";
import { type Address, listenAt } from "./address.ts";
import { Front } from "./front.ts";
import type { Neighbourhood } from "./neighbourhood.ts";
import type { Failure } from "./reload/failure.ts";
import { InspectorRelay } from "./reload/inspector.ts";
import type { Listening } from "./reload/messages.ts";
import { Runner, type RunnerOptions } from "./reload/runner.ts";
import { recordRun } from "./running.ts";
import type { Terminal } from "./terminal.ts";

interface SiteOptions extends Pick<RunnerOptions, "dir" | "name" | "env" | "overrides"> {
  index: number;
  address: Address;
  inspectAt: Address | undefined;
  terminal: Terminal;
  neighbourhood: Neighbourhood;
}

/** One project of a `func run`: its front, its runner and its lines in the terminal. */
export class Site {
  readonly runner: Runner;
  readonly terminal: Terminal;
  url: string = "";
  debuggerAddress: string | undefined;
  /** Of the last version that started. */
  listening: Listening | undefined;
  /** Set while the newest version does not run. */
  failure: Failure | undefined;
  /** Until then, the command decides what a failure means. */
  isAnnounced: boolean = false;
  readonly #options: SiteOptions;
  readonly #front: Front;
  readonly #inspector: InspectorRelay | undefined;
  #forget: (() => Promise<void>) | undefined;

  constructor(options: SiteOptions) {
    const { index, address, inspectAt, terminal, neighbourhood } = options;
    const { mesh, ui } = neighbourhood;
    this.#options = options;
    this.terminal = terminal;
    this.#inspector = inspectAt && new InspectorRelay();
    this.runner = new Runner({
      ...options,
      reporter: terminal.reporter,
      inspector: this.#inspector,
      sinkFor: (config: FuncConfig): string => this.url + mesh.sinkPath(config),
      onLine: (line: string): void => terminal.output(line),
      onLog: (record: LogRecord): void => mesh.journal.addLog(this.runner.name, record),
      onStarted: (project: Project, listening: Listening): void => {
        neighbourhood.admit(index, { ...listening, project, url: this.url });
        this.listening = listening;
        terminal.started();
      },
      onSettled: ({ failure, changed, ms }): void => {
        this.failure = failure;
        ui.reloaded(this.runner.name, failure?.problem.detail);
        if (!this.isAnnounced) return;
        if (failure) terminal.failed(failure);
        else terminal.reloaded(changed, ms);
      },
    });
    this.#front = new Front({ runner: this.runner, mesh, ui, host: address.host });
  }

  async listen(): Promise<void> {
    const { address, inspectAt } = this.#options;
    this.url = `http://${await listenAt(this.#front.server, address, "--address")}`;
    if (this.#inspector && inspectAt) {
      this.debuggerAddress = await listenAt(this.#inspector.server, inspectAt, "--inspect");
    }
  }

  async start(): Promise<void> {
    const { dir, env } = this.#options;
    [this.#forget] = await Promise.all([
      recordRun({ dir }, this.url, env),
      this.runner.reload(),
      sweepScratchFolders(dir),
    ]);
  }

  /** After the runner has stopped. Until then its last calls may emit through this front. */
  async close(): Promise<void> {
    await Promise.all([this.#forget?.(), this.#front.close()]);
  }
}
