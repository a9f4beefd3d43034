import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { dirname, join, resolve, sep } from "node:path";
import { CliError, codeOf, messageOf } from "../errors.ts";
import type { Bundle, BundleFile } from "./types.ts";

const MANIFEST = "package.json";

/** Writes a bundle as a package. It replaces an earlier build's files, and no others. */
export async function writeFolder({ main, files, manifest: fields }: Bundle, dir: string): Promise<void> {
  const funqy = { files: files.map(({ path }) => path) };
  const manifest = { private: true, type: "module", main, ...fields, funqy };
  const contents = Buffer.from(`${JSON.stringify(manifest, undefined, 2)}\n`);
  try {
    removeFiles(await earlierBuild(dir), dir);
    // The list first, so that a build that is killed half-way still owns what it wrote.
    await writeFiles([{ path: MANIFEST, part: "function", contents }, ...files], dir);
  } catch (cause) {
    if (cause instanceof CliError) throw cause;
    throw new CliError(`Cannot write ${dir}: ${messageOf(cause)}`, {
      hint: "Name another folder with --out.",
      cause,
    });
  }
}

export async function writeFiles(files: BundleFile[], dir: string): Promise<void> {
  const folders = new Set(files.map(({ path }) => dirname(join(dir, path))));
  for (const folder of folders) mkdirSync(folder, { recursive: true });
  // Packages hold thousands of small files, which the synchronous calls write several times sooner.
  for (const file of files) {
    const path = join(dir, file.path);
    if ("contents" in file) writeFileSync(path, file.contents);
    else copyFileSync(file.source, path);
    chmodSync(path, file.isExecutable ? 0o755 : 0o644);
  }
}

/** Their emptied folders go too: Node would stop at one in node_modules as if it were the package. */
function removeFiles(files: string[], root: string): void {
  for (const file of files) rmSync(file, { force: true });
  for (let folder of new Set(files.map(dirname))) {
    for (
      ;
      folder !== root && existsSync(folder) && readdirSync(folder).length === 0;
      folder = dirname(folder)
    ) {
      rmdirSync(folder);
    }
  }
}

async function earlierBuild(dir: string): Promise<string[]> {
  const present = await readdir(dir).catch((error: unknown): string[] => {
    if (codeOf(error) === "ENOENT") return [];
    throw error;
  });
  if (present.length === 0) return [];
  const listed: unknown = await readFile(join(dir, MANIFEST), "utf8")
    .then((text) => JSON.parse(text).funqy.files)
    .catch((): undefined => undefined);
  if (!Array.isArray(listed)) {
    throw new CliError(`${dir} holds files that func build did not write.`, {
      hint: "Name a new or empty folder with --out.",
    });
  }
  return listed.map((path) => resolve(dir, String(path))).filter((file) => file.startsWith(dir + sep));
}
