import { createHash } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { type Zippable, zipSync } from "fflate";
import { readContents, sizeOf } from "../bundle/contents.ts";
import type { BundleFile } from "../bundle/types.ts";
import { CliError } from "../errors.ts";

const MB = 2 ** 20;
const UNIX = 3;
/** More would need the zip64 format. */
const MOST_FILES = 65_535;

export interface Zip {
  bytes: Uint8Array;
  /** In base64, as Lambda reports it. */
  sha256: string;
}

/** The same files give the same bytes, whatever their order, times, owner or the time zone. */
export async function zipOf(files: BundleFile[]): Promise<Zip> {
  const unpacked = files.reduce((sum, file) => sum + sizeOf(file), 0);
  if (unpacked > 250 * MB)
    throw tooLarge(`is ${megabytes(unpacked)} unpacked, and Lambda takes 250 MB`, files);
  if (files.length > MOST_FILES)
    throw tooLarge(`has ${files.length} files, and a zip holds ${MOST_FILES}`, files);
  const entries: Zippable = {};
  for (const file of [...files].sort((a, b) => (a.path < b.path ? -1 : 1))) {
    const mode = file.isExecutable ? 0o100755 : 0o100644;
    entries[file.path] = [await buffer(readContents(file)), { os: UNIX, attrs: mode * 2 ** 16 }];
  }
  // A zip holds local time, so a local date is the same everywhere.
  const bytes = zipSync(entries, { mtime: new Date(2000, 0, 1, 12) });
  if (bytes.length > 50 * MB)
    throw tooLarge(`is ${megabytes(bytes.length)} zipped, and Lambda takes 50 MB`, files);
  return { bytes, sha256: createHash("sha256").update(bytes).digest("base64") };
}

function tooLarge(what: string, files: BundleFile[]): CliError {
  const largest = [...files].sort((a, b) => sizeOf(b) - sizeOf(a)).slice(0, 3);
  const named = largest.map((file) => `${file.path} (${megabytes(sizeOf(file))})`).join(", ");
  return new CliError(`The function ${what}.`, {
    hint: `Its largest files are ${named}. Look at build.include and build.external.`,
  });
}

function megabytes(bytes: number): string {
  return `${(bytes / MB).toFixed(1)} MB`;
}
