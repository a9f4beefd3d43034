import { labelOf } from "../project/load.ts";
import type { Reporter } from "../reporter.ts";
import type { Failure } from "./reload/failure.ts";

const COLOURS = [36, 35, 33, 32, 34];

/** What one project prints. With several, each line starts with the project's name. */
export class Terminal {
  /** It gives a warning once, and again only if the warning had gone away. */
  readonly reporter: Reporter;
  readonly #out: Reporter;
  readonly #prefix: string;
  #warned = new Set<string>();
  #warnedBefore = new Set<string>();

  constructor(out: Reporter, names: string[], index: number) {
    const label = `${names[index]?.padEnd(Math.max(...names.map(({ length }) => length)))} |`;
    const hasColour = process.stderr.isTTY && process.stderr.hasColors();
    const coloured = hasColour ? `\x1b[${COLOURS[index % COLOURS.length]}m${label}\x1b[39m` : label;
    this.#out = out;
    this.#prefix = names.length > 1 ? `${coloured} ` : "";
    this.reporter = {
      step: (message: string): void => this.#say(message),
      detail: out.detail,
      warn: (message: string): void => {
        if (!this.#warned.has(message) && !this.#warnedBefore.has(message)) this.#say(`Warning: ${message}`);
        this.#warned.add(message);
      },
    };
  }

  /** The functions' output is theirs, colours and all. It is not this command's result, so it goes to stderr. */
  output(line: string): void {
    process.stderr.write(`${this.#prefix}${line}\n`);
  }

  started(): void {
    this.#warnedBefore = this.#warned;
    this.#warned = new Set();
  }

  reloaded(changed: string[], ms: number): void {
    const [first] = changed;
    const more = changed.length > 1 ? ` and ${changed.length - 1} more` : "";
    const time = `in ${Math.round(ms)} ms`;
    this.#say(first ? `Reloaded ${time} (${labelOf(first)}${more})` : `Started again ${time}`);
  }

  failed({ message, hint }: Failure): void {
    // A hint to run the command again is for commands that have ended.
    const advice = hint && !hint.includes("run the command again") ? `${hint}\n` : "";
    this.#say(`Error: ${message}\n${advice}Save a file to try again.`);
  }

  #say(message: string): void {
    for (const line of message.split("\n")) {
      if (this.#prefix) process.stderr.write(this.#prefix);
      this.#out.step(line);
    }
  }
}
