import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COMPLETIONS, completionFolder, offersIn } from "../support/completions.ts";

function shell(program, args, cwd) {
  const env = { PATH: process.env.PATH, HOME: cwd, TERM: "xterm" };
  return execFileSync(program, args, { cwd, env, encoding: "utf8", timeout: 20_000 });
}

test("fish completes commands, flags, choices and paths", async () => {
  const cwd = await completionFolder("fish");
  for (const [line, expected] of COMPLETIONS) {
    const output = shell("fish", ["--no-config", "-c", "source _func; complete -C $argv[1]", line], cwd);
    expect(offersIn(output), line).toEqual(expected);
  }
});

/** zsh completes only at a terminal. Ctrl-A puts every match on the line, and Ctrl-B records the line. */
const zshrc = (load) => `autoload -U compinit; ${load}
zle -C every complete-word _generic; bindkey '^A' every
zstyle ':completion:every:*' completer _all_matches _complete
zstyle ':completion:every:*' insert true
record() { print -r -- $BUFFER >> lines; BUFFER= }; zle -N record; bindkey '^B' record
PS1=READY
`;
const TYPE = `zmodload zsh/zpty; zpty z zsh -d -i; zpty -r z seen '*READY*'
for line; do zpty -wn z "$line"$'\\C-a\\C-b'; done
zpty -w z exit; zpty -r z >/dev/null; true`;

test.each([
  ["sourced", "compinit -u -D; source ./_func"],
  ["in $fpath", "fpath=($PWD $fpath); compinit -u -D"],
])("zsh completes them with the script %s", async (_, load) => {
  const cwd = await completionFolder("zsh");
  writeFileSync(join(cwd, ".zshrc"), zshrc(load));
  shell("zsh", ["-fc", TYPE, "zsh", ...COMPLETIONS.map(([line]) => line)], cwd);
  const lines = readFileSync(join(cwd, "lines"), "utf8").split("\n");
  for (const [index, [line, expected]] of COMPLETIONS.entries()) {
    const offered = lines[index].slice(line.lastIndexOf(" ") + 1);
    expect(offersIn(offered.replaceAll(" ", "\n")), line).toEqual(expected);
  }
});
