import type { Entry } from "../layer.ts";
import { lineError } from "./text.ts";

const ESCAPES: Record<string, string> = { t: "\t", n: "\n", r: "\r", f: "\f" };

/**
 * Java's format, but for two things: blanks that end a line are dropped, and `\,` and `\$` keep
 * their backslash, which lists and expressions need.
 */
export function parseProperties(text: string, name: string): Entry[] {
  const entries: Entry[] = [];
  const lines = text.split("\n");
  for (let index = 0; index < lines.length; index++) {
    const number = index + 1;
    let piece = (lines[index] as string).trimStart();
    if (/^([#!]|$)/.test(piece)) continue;
    let line = "";
    while (endsInEscape(piece)) {
      line += piece.slice(0, -1);
      piece = (lines[++index] ?? "").trimStart();
    }
    line += piece;
    const trimmed = line.trimEnd();
    line = endsInEscape(trimmed) ? line.slice(0, trimmed.length + 1) : trimmed;
    const [head = "", key = ""] = /^((?:[^\\=:\s]|\\.)*)\s*[=:]?\s*/s.exec(line) ?? [];
    const unescaped = (part: string): string =>
      part.replace(/\\(u[\da-fA-F]{4}|\$\{|.)/gs, (whole, code: string): string => {
        if (code === "u")
          throw lineError(name, number, "\\u needs four hex digits; write a backslash as \\\\");
        if (code.length === 5) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
        return code === "," || code === "${" ? whole : (ESCAPES[code] ?? code);
      });
    entries.push([unescaped(key), unescaped(line.slice(head.length))]);
  }
  return entries;
}

function endsInEscape(line: string): boolean {
  let count = 0;
  while (line[line.length - 1 - count] === "\\") count++;
  return count % 2 === 1;
}
