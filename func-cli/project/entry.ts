import { readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { CliError } from "../errors.ts";
import type { Project } from "./load.ts";
import { decodeText } from "./text-file.ts";

const EXTENSIONS = [".ts", ".mts", ".cts", ".tsx", ".js", ".mjs", ".cjs", ".jsx"];

/** The absolute path of the module whose marked exports are the project's functions. */
export function findEntry({ dir, config }: Project): string {
  const { entry } = config.build;
  if (entry !== undefined) {
    // A path typed on Windows has to work in a Linux CI job too.
    const file = resolve(dir, entry.replaceAll("\\", "/"));
    if (isFile(file)) return file;
    throw new CliError(`build.entry in func.yaml names ${file}, which is not a file.`, {
      hint: "Give the entry module's path from the folder of func.yaml, with its extension.",
    });
  }
  const found =
    withExtension(join(dir, "src/index")) ?? withExtension(join(dir, "index")) ?? packageMain(dir);
  if (found) return found;
  throw new CliError(`Found no entry module in ${dir}: tried src/index.*, index.* and package.json's main.`, {
    hint: "Create src/index.ts, or set build.entry in func.yaml.",
  });
}

function packageMain(dir: string): string | undefined {
  const file = join(dir, "package.json");
  if (!isFile(file)) return undefined;
  const { text } = decodeText(readFileSync(file), file);
  let main: unknown;
  try {
    main = JSON.parse(text)?.main;
  } catch {
    throw new CliError(`${file} is not valid JSON.`, {
      hint: "Correct it, or set build.entry in func.yaml.",
    });
  }
  if (typeof main !== "string") return undefined;
  const path = resolve(dir, main);
  return isFile(path) ? path : (withExtension(path) ?? withExtension(join(path, "index")));
}

function withExtension(stem: string): string | undefined {
  return EXTENSIONS.map((extension) => stem + extension).find(isFile);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
