import { CliError } from "../../errors.ts";
import { type FuncConfig, loadProject } from "../../project/index.ts";
import { nearest } from "../../project/nearest.ts";
import { printable } from "../../reporter.ts";
import { type Invocation, type OutputFlags, type ProjectFlags, printResult } from "../invocation.ts";

export type ListFlags = ProjectFlags & OutputFlags;

/** Prints what the file says. Templates stay templates, so no value comes from the environment. */
export async function printEntries<Entry>(
  { flags, reporter }: Invocation<ListFlags>,
  what: string,
  entriesOf: (config: FuncConfig) => Entry[],
  describe: (entry: Entry) => string,
): Promise<void> {
  const entries = entriesOf((await loadProject(flags.path, reporter)).config);
  if (entries.length > 0 || flags.output === "json")
    printResult(flags, entries.map(describe).join("\n"), entries);
  else reporter.step(`There are no ${what}. Add one with func config ${what} add.`);
}

/** Keeps a value to one line, and out of the terminal's controls. */
export function shown(text: string): string {
  return printable(/\p{Cc}|^\s|\s$/u.test(text) ? JSON.stringify(text) : text);
}

export function notFound(what: string, name: string, present: (string | undefined)[]): CliError {
  const names = present.filter((other) => other !== undefined);
  const meant = nearest(name, names);
  const hint = meant ? `Did you mean ${meant}?` : `It has ${names.join(", ") || "none"}.`;
  return new CliError(`func.yaml has no ${what} ${shown(name)}.`, { hint });
}
