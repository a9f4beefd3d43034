import { createInterface } from "node:readline/promises";
import { CliError } from "../errors.ts";

export function requireTerminal(): void {
  if (process.stdin.isTTY) return;
  throw new CliError("--confirm needs a terminal to ask on.", {
    hint: "Pass --confirm=false to delete unasked.",
  });
}

export async function agrees(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => terminal.once("close", () => resolve("")));
  const answer = await Promise.race([terminal.question(question).catch(() => ""), closed]);
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}
