import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { readdir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isAlive } from "../is-alive.ts";
import type { Project } from "../project/index.ts";
import { writeFiles } from "./folder.ts";
import type { Bundle } from "./types.ts";

/** A folder's name holds the id of its process, which tells whether it is still in use. */
const PREFIX = `funqy-run-${process.pid}-`;
const OWNER = /^funqy-run-(\d+)-\w{6}$/;

/** Puts a bundle on disk for as long as `work` runs, and gives `work` its main file. */
export async function withScratchFolder<T>(
  project: Project,
  bundle: Bundle,
  work: (main: string) => Promise<T>,
): Promise<T> {
  const folder = makeScratchFolder(project.dir);
  try {
    await writeFiles(bundle.files, folder);
    return await work(join(folder, bundle.main));
  } finally {
    await removeScratchFolder(folder);
  }
}

/** Inside the project, so that what is left out of the bundle resolves to its node_modules. */
export function makeScratchFolder(projectDir: string): string {
  try {
    const cache = join(projectDir, ".func");
    mkdirSync(cache, { recursive: true });
    writeFileSync(join(cache, ".gitignore"), "*\n");
    return mkdtempSync(join(cache, PREFIX));
  } catch {
    // A checkout may be read-only.
    return mkdtempSync(join(tmpdir(), PREFIX));
  }
}

/** What cannot be removed now is swept later. */
export function removeScratchFolder(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true }).catch((): void => {});
}

/** Removes the folders of commands that were killed. */
export async function sweepScratchFolders(projectDir: string): Promise<void> {
  for (const parent of [join(projectDir, ".func"), tmpdir()]) {
    for (const name of await readdir(parent).catch((): string[] => [])) {
      const owner = OWNER.exec(name)?.[1];
      if (owner && !isAlive(Number(owner))) await removeScratchFolder(join(parent, name));
    }
  }
}
