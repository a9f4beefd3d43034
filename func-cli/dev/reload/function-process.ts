import { type ChildProcess, fork } from "node:child_process";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import type { LogRecord } from "../../../runtime/log.ts";
import { withinTime } from "../../../runtime/time.ts";
import { ownFile } from "../../bundle/own-files.ts";
import type { FromChild, Listening, ToChild } from "./messages.ts";

export interface ProcessOptions {
  cwd: string;
  env: NodeJS.ProcessEnv;
  isInspected: boolean;
  onLine(line: string): void;
  onLog(record: LogRecord): void;
}

/** Node's own lines name a port that only the CLI uses. */
const INSPECTOR_LINE =
  /^(Debugger (listening|ending) on ws:|For help, see: https:\/\/nodejs|Waiting for the debugger to disconnect)/;
/** Node and its libraries read these as the process starts. */
const READ_BY_NODE = /^(NODE_|UV_|LC_|LD_|DYLD_|SSL_|OPENSSL_|ICU_|(TZ|LANG|NO_COLOR|FORCE_COLOR)$)|_PROXY$/i;
const LINES_KEPT = 40;
const LAST_OUTPUT_MS = 200;

/** One Node process: a spare at first, then the server of one bundle. */
export class FunctionProcess {
  /** Gives the exit code or signal, once all that it printed has been read. */
  readonly ended: Promise<number | string>;
  readonly inspectorPort: Promise<number | undefined>;
  hasEnded: boolean = false;
  /** The last lines of its stderr. */
  readonly errorLines: string[] = [];
  readonly #child: ChildProcess;
  readonly #env: NodeJS.ProcessEnv;
  /** Known once it has preloaded. "*" stands for all. */
  #variablesRead: string[] = ["*"];
  readonly #listening: Promise<Listening>;

  constructor({ cwd, env, isInspected, onLine, onLog }: ProcessOptions) {
    const child = fork(ownFile("func-cli/dev/reload/child"), {
      cwd,
      env,
      execArgv: ["--enable-source-maps", ...(isInspected ? ["--inspect=127.0.0.1:0"] : [])],
      stdio: ["ignore", "pipe", "pipe", "ipc"],
    });
    this.#child = child;
    this.#env = env;
    const closed = new Promise((resolve) => child.once("close", resolve));
    this.ended = new Promise<number | string>((resolve) => {
      child.on("error", (error) => resolve(error.message));
      child.once("exit", (code, signal) => resolve(code ?? String(signal)));
    }).then(async (outcome) => {
      this.hasEnded = true;
      // A process that the functions started may hold the pipes open for good.
      await withinTime(closed, LAST_OUTPUT_MS);
      for (const pipe of [child.stdout, child.stderr]) pipe?.destroy();
      return outcome;
    });
    this.#listening = new Promise((resolve) => {
      child.on("message", (message: { funqy?: FromChild } | null) => {
        if (message?.funqy?.listening) resolve(message.funqy.listening);
        this.#variablesRead = message?.funqy?.variablesRead ?? this.#variablesRead;
        if (message?.funqy?.log) onLog(JSON.parse(message.funqy.log));
      });
    });
    eachLine(child.stdout, onLine);
    this.inspectorPort = new Promise((resolve) => {
      void this.ended.then(() => resolve(undefined));
      eachLine(child.stderr, (line) => {
        if (isInspected && INSPECTOR_LINE.test(line)) return resolve(Number(/:(\d+)\//.exec(line)?.[1]));
        if (this.errorLines.push(line.slice(0, 500)) > LINES_KEPT) this.errorLines.shift();
        onLine(line);
      });
    });
  }

  preload(files: string[]): void {
    this.#send({ preload: files });
  }

  /** Whether it has yet to read any variable that differs from those it started with. */
  suits(env: NodeJS.ProcessEnv): boolean {
    const changed = Object.keys({ ...env, ...this.#env }).filter((name) => env[name] !== this.#env[name]);
    const isRead = (name: string): boolean =>
      READ_BY_NODE.test(name) || this.#variablesRead.some((read) => read === name || read === "*");
    return !this.hasEnded && !changed.some(isRead);
  }

  /** Undefined if the process ended first. */
  serve(main: string, env: NodeJS.ProcessEnv): Promise<Listening | undefined> {
    this.#send({ main, env });
    return Promise.race([this.#listening, this.ended.then((): undefined => undefined)]);
  }

  kill(signal: "SIGTERM" | "SIGKILL"): void {
    this.#child.kill(signal);
  }

  #send(message: ToChild): void {
    // A process that has gone shows in `ended`.
    this.#child.send?.(message, (): void => {});
  }
}

function eachLine(input: Readable | null, onLine: (line: string) => void): void {
  if (input) createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY }).on("line", onLine);
}
