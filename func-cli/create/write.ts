import { closeSync, lstatSync, mkdirSync, openSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CliError, codeOf, messageOf } from "../errors.ts";
import type { Files } from "./files.ts";

/** A link counts even if it leads nowhere. */
export function isTaken(path: string): boolean {
  try {
    lstatSync(path);
    return true;
  } catch {
    return false;
  }
}

/** Writes all of the files or none, and replaces nothing. */
export function writeNewFiles(dir: string, files: Files): void {
  const taken = [...files.keys()].filter((path) => isTaken(join(dir, path)));
  if (taken.length > 0) {
    throw new CliError(`${dir} already has ${taken.join(", ")}. Nothing was written.`, {
      hint: "Name a new folder: func create my-function",
    });
  }
  const made: string[] = [];
  try {
    for (const [path, contents] of files) {
      const file = join(dir, path);
      const folder = mkdirSync(dirname(file), { recursive: true });
      if (folder) made.push(folder);
      const descriptor = openSync(file, "wx");
      made.push(file);
      try {
        writeFileSync(descriptor, contents);
      } finally {
        closeSync(descriptor);
      }
    }
  } catch (error) {
    for (const path of made.reverse()) rmSync(path, { recursive: true, force: true });
    const isBlocked = codeOf(error) === "EEXIST" || codeOf(error) === "ENOTDIR";
    throw new CliError(`Could not write the project in ${dir}: ${messageOf(error)}`, {
      hint: isBlocked
        ? "A file is where a folder must go. Move it, or name another folder."
        : "Name a folder that you can write to.",
      cause: error,
    });
  }
}
