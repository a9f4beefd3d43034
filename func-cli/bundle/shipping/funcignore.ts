import { join } from "node:path";
import ignore from "ignore";
import { CliError, codeOf, messageOf } from "../../errors.ts";
import { readTextFile } from "../../project/text-file.ts";

export type IsIgnored = (path: string) => boolean;

export async function readFuncignore(dir: string): Promise<IsIgnored> {
  try {
    return parseFuncignore((await readTextFile(join(dir, ".funcignore"), ".funcignore")).text);
  } catch (cause) {
    if (codeOf(cause) === "ENOENT") return () => false;
    if (cause instanceof CliError) throw cause;
    throw new CliError(`Cannot read .funcignore: ${messageOf(cause)}`, {
      hint: "Check that it is a file and that you may read it.",
      cause,
    });
  }
}

export function parseFuncignore(text: string): IsIgnored {
  const lines = text
    .normalize()
    .split(/\r\n?|\n/)
    .map((line) => line.trim());
  const rules = ignore({ ignorecase: false, allowRelativePaths: true }).add(lines.flatMap(asGitRule));
  // macOS may store an accent as a character of its own, where an editor writes one for both.
  return (path) => rules.ignores(path.normalize());
}

/** Unlike in git, only a leading slash ties a rule to the root, and a trailing one means nothing. */
function asGitRule(line: string): string[] {
  if (line.startsWith("#")) return [];
  const negation = line.startsWith("!") ? "!" : "";
  const pattern = line.slice(negation.length).replace(/^\.\//, "/").replace(/\/+$/, "");
  if (pattern === "") return [];
  return [negation + (/^(\/|\*\*\/)/.test(pattern) ? pattern : `**/${pattern}`)];
}
