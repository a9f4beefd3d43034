import type { Reporter } from "../reporter.ts";

export interface ProjectFlags {
  path: string;
}

export interface OutputFlags {
  output?: string;
}

/** What every command gets. */
export interface Invocation<Flags> {
  flags: Flags;
  args: string[];
  /** True if the flag was on the command line, rather than in a FUNC_ variable or a default. */
  typed(flag: keyof Flags & string): boolean;
  env: NodeJS.ProcessEnv;
  reporter: Reporter;
}

/** A command's result: `fields` for `-o json`, else the line that a script takes. */
export function printResult({ output }: OutputFlags, line: string, fields: object): void {
  process.stdout.write(`${output === "json" ? JSON.stringify(fields, undefined, 2) : line}\n`);
}
