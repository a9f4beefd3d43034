import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { func } from "./cli.ts";
import { tempDir } from "./temp.ts";

/** A line up to the cursor, and all that a shell should offer for it in `completionFolder`. */
export const COMPLETIONS: [string, string[]][] = [
  ["func co", ["completion", "config"]],
  ["func config ", ["envs", "labels", "volumes"]],
  ["func config -p envs l", ["labels"]],
  ["func config envs rm --n", ["--name"]],
  ["func config volumes add --m", ["--medium", "--mount-path"]],
  ["func config volumes add -t ", ["configmap", "emptydir", "pvc", "secret"]],
  ["func config volumes add --type=s", ["secret"]],
  ["func config envs add --value ", []],
  ["func completion ", ["bash", "fish", "zsh"]],
  ["func run --path or", ["orders"]],
  ["func invoke --file order.", ["order.json"]],
];

export async function completionFolder(shell: string) {
  const dir = tempDir({ "order.json": "{}", "orders/func.yaml": "" });
  writeFileSync(join(dir, "_func"), (await func(["completion", shell])).stdout);
  return dir;
}

/** Shells differ in whether an offer has its `--flag=`, its folder's slash and its description. */
export function offersIn(output: string) {
  const lines = output.split(/\r?\n/).filter(Boolean);
  return [...new Set(lines.map((line) => line.replace(/^--\w+=|\/?(\t.*)?$/g, "")))].sort();
}
