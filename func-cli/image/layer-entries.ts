import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { readContents, sizeOf } from "../bundle/contents.ts";
import type { BundleFile, CopiedFile } from "../bundle/types.ts";
import { CliError, messageOf } from "../errors.ts";
import type { TarEntry } from "./tar.ts";

/** Packages hold thousands of small files, which one synchronous call reads several times sooner. */
const SMALL_FILE = 128 * 1024;

/** The files under `folder`, with their parents, in order. Any user can read them and none can write. */
export function entriesOf(folder: string, files: readonly BundleFile[]): TarEntry[] {
  const entries = new Map<string, TarEntry>();
  for (const file of files) {
    // In a layer, a name that starts with .wh. deletes a file instead of adding one. A NUL ends a name.
    if (file.path.split("/").some((part) => /^(\.{0,2}$|\.wh\.)/.test(part) || part.includes("\0")))
      throw new CliError(`The file "${file.path}" cannot go into an image.`, {
        hint: 'Its path must stay inside the project, and no part of it may start with ".wh.".',
      });
    const name = posix.join(folder, file.path).replace(/^\//, "");
    const open: TarEntry["open"] = () => ("contents" in file ? [file.contents] : readCopied(file));
    entries.set(name, { name, mode: file.isExecutable ? 0o755 : 0o644, size: sizeOf(file), open });
    for (let parent = posix.dirname(name); parent !== "."; parent = posix.dirname(parent))
      entries.set(`${parent}/`, { name: `${parent}/`, mode: 0o755 });
  }
  return [...entries.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function changedDuringBuild(what: string): CliError {
  return new CliError(`${what} changed while the image was being built.`, {
    hint: "Build again once nothing else is writing to the project.",
  });
}

async function* readCopied(file: CopiedFile): AsyncIterable<Uint8Array> {
  let size = 0;
  try {
    for await (const chunk of file.size <= SMALL_FILE ? [readFileSync(file.source)] : readContents(file)) {
      size += chunk.length;
      if (size > file.size) break;
      yield chunk;
    }
  } catch (cause) {
    throw new CliError(`Cannot read ${file.source}: ${messageOf(cause)}`, {
      hint: "Check that it is still there and that you may read it.",
      cause,
    });
  }
  if (size !== file.size) throw changedDuringBuild(file.source);
}
