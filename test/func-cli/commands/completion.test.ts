import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { func } from "../../support/cli.ts";
import { COMPLETIONS, completionFolder, offersIn } from "../../support/completions.ts";

const COMPLETE = `source ./_func; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
$(complete -p func | cut -d' ' -f3); printf '%s\\n' "\${COMPREPLY[@]}"`;

test("bash completes commands, flags, choices and paths", async () => {
  const cwd = await completionFolder("bash");
  for (const [line, expected] of COMPLETIONS) {
    const words = line.replace("=", " = ").split(" ");
    const output = execFileSync("bash", ["-c", COMPLETE, "bash", ...words], { cwd, encoding: "utf8" });
    expect(offersIn(output), line).toEqual(expected);
  }
});

test("another shell is refused with the choices", async () => {
  expect(await func(["completion", "tcsh"])).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("bash, zsh, fish"),
  });
});
