import { existsSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { CliError, codeOf, messageOf } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import { parseConfig } from "./parse.ts";
import type { FuncConfig } from "./schema/index.ts";
import { readTextFile, type TextFile } from "./text-file.ts";

export interface Project {
  dir: string;
  /** The absolute path of func.yaml. */
  file: string;
  config: FuncConfig;
}

export async function loadProject(dir: string, reporter: Reporter): Promise<Project> {
  const file = resolve(dir, "func.yaml");
  const { text } = await readProjectFile(file);
  const { config, notice } = parseConfig(text, labelOf(file));
  if (notice) reporter.warn(notice);
  return { dir: resolve(dir), file, config };
}

export async function readProjectFile(file: string): Promise<TextFile> {
  try {
    return await readTextFile(file, labelOf(file));
  } catch (cause) {
    if (cause instanceof CliError) throw cause;
    const dir = join(file, "..");
    if (codeOf(cause) !== "ENOENT" && codeOf(cause) !== "ENOTDIR") {
      const hint = "Check that it is a file and that you may read it.";
      throw new CliError(`Cannot read ${labelOf(file)}: ${messageOf(cause)}`, { hint, cause });
    }
    const hint = existsSync(join(dir, "func.yml"))
      ? "Rename func.yml to func.yaml."
      : 'Go to the project\'s folder or name it with --path. One line makes a func.yaml: "name: my-function".';
    throw new CliError(`There is no func.yaml in ${dir}.`, { hint, cause });
  }
}

/** A path that a terminal can open from the current folder. */
export function labelOf(file: string): string {
  const path = relative(process.cwd(), file);
  return path.startsWith("..") ? file : path;
}
