import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Project } from "../project/index.ts";
import { writeFiles } from "./folder.ts";
import type { Bundle } from "./types.ts";

/** Puts a bundle on disk for as long as `work` runs, and gives `work` its main file. */
export async function withScratchFolder<T>(
  project: Project,
  bundle: Bundle,
  work: (main: string) => Promise<T>,
): Promise<T> {
  // A checkout may be read-only.
  const folder = await inCache(project).catch(() => mkdtemp(join(tmpdir(), "funqy-")));
  try {
    await writeFiles(bundle.files, folder);
    return await work(join(folder, bundle.main));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Inside the project, so that what is left out of the bundle resolves to its node_modules. */
async function inCache({ dir }: Project): Promise<string> {
  const cache = join(dir, ".func");
  await mkdir(cache, { recursive: true });
  await writeFile(join(cache, ".gitignore"), "*\n");
  return mkdtemp(join(cache, "run-"));
}
