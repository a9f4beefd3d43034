import type { Entry } from "../layer.ts";
import { lineError } from "./text.ts";

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", '"': '"', "\\": "\\" };

/** `NAME=value` lines, with `export`, comments, and quotes that may span lines. */
export function parseDotenv(text: string, name: string): Entry[] {
  const entries: Entry[] = [];
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const fail = (problem: string): never => {
    throw lineError(name, text.slice(0, at).split("\n").length, problem);
  };

  function value(): string {
    const opening = take(/[^\S\n]*(?=["'`])/y) && text[at];
    if (!opening) return (take(/[^\n]*/y)?.[0] ?? "").replace(/\s#.*/s, "").trim();
    const quoted = take(/"((?:[^"\\]|\\.)*)"|'([^']*)'|`([^`]*)`/sy) ?? fail("this quote is never closed");
    if (!take(/[^\S\n]*(#[^\n]*)?(?=\n|$)/y)) fail("there is text after the closing quote");
    const [, double, single, backtick] = quoted;
    if (double !== undefined)
      return double.replace(/\\(.)/g, (whole, code: string) => ESCAPES[code] ?? whole);
    // As in a shell, single quotes hold no expressions.
    return (single ?? backtick ?? "").replaceAll("${", "\\${");
  }

  for (take(/\s*/y); at < text.length; take(/\s*/y)) {
    if (take(/#[^\n]*/y)) continue;
    const head = take(/(?:export[^\S\n]+)?([%\w.,/[\]-]+)[^\S\n]*=/y) ?? fail("expected NAME=value");
    entries.push([head[1] as string, value()]);
  }
  return entries;
}
