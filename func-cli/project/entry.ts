import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { CliError } from "../errors.ts";
import type { Project } from "./load.ts";
import { readPackageJson, upstreamStart } from "./package-json.ts";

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
    upstreamEntry(dir) ??
    withExtension(join(dir, "src/index")) ??
    withExtension(join(dir, "index")) ??
    packageMain(dir);
  if (found) return found;
  throw new CliError(`Found no entry module in ${dir}: tried src/index.*, index.* and package.json's main.`, {
    hint: "Create src/index.ts, or set build.entry in func.yaml.",
  });
}

/** The module that the start script gives to faas-js-runtime, or its source if tsc makes it. */
function upstreamEntry(dir: string): string | undefined {
  const file = upstreamStart(readPackageJson(dir)?.scripts?.start)?.file;
  if (file === undefined) return undefined;
  const [, compiled] = /^(?:\.\/)?(?:build|dist)\/(.+)\.[cm]?js$/.exec(file) ?? [];
  if (compiled) return withExtension(join(dir, "src", compiled));
  // A TypeScript source of that name comes first.
  const stem = resolve(dir, file).replace(/\.[cm]?js$/, "");
  return (
    [`${stem}.ts`, resolve(dir, file)].find(isFile) ??
    withExtension(stem) ??
    withExtension(join(stem, "index"))
  );
}

function packageMain(dir: string): string | undefined {
  const manifest = readPackageJson(dir);
  if (!manifest) {
    throw new CliError(`${join(dir, "package.json")} is not valid JSON.`, {
      hint: "Correct it, or set build.entry in func.yaml.",
    });
  }
  const { main } = manifest;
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
