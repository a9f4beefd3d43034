import { createInterface } from "node:readline/promises";
import { CliError } from "../../errors.ts";

function hasTerminal(): boolean {
  return Boolean(process.stdin.isTTY && process.stderr.isTTY);
}

/** Asks for the value of a flag that was left out. With no terminal nobody could answer, so it fails. */
export async function ask(flag: string, question: string): Promise<string> {
  if (!hasTerminal()) {
    throw new CliError(`${flag} is missing.`, { hint: "Add --help to see the flags, and examples." });
  }
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new AbortController();
  terminal.once("close", () => closed.abort());
  try {
    return await terminal.question(`${question}: `, { signal: closed.signal });
  } catch (cause) {
    throw new CliError("Cancelled. Nothing was changed.", { cause });
  } finally {
    terminal.close();
  }
}
