import { randomBytes } from "node:crypto";
import { rename, rm, writeFile } from "node:fs/promises";

/** A name beside `file` that no other process will choose. */
export function draftOf(file: string): string {
  return `${file}.${randomBytes(6).toString("hex")}.tmp`;
}

export function isDraft(name: string): boolean {
  return /\.[0-9a-f]{12}\.tmp$/.test(name);
}

/** Whoever reads `file` sees what it held before or all of `contents`, even if this process is killed. */
export async function writeAtomically(
  file: string,
  contents: string | Uint8Array | AsyncIterable<Uint8Array>,
): Promise<void> {
  const draft = draftOf(file);
  try {
    await writeFile(draft, contents, { flag: "wx" });
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}
