import { createReadStream } from "node:fs";
import { mkdir, realpath, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { buffer } from "node:stream/consumers";
import { CliError, codeOf, messageOf } from "../errors.ts";
import { writeAtomically } from "./draft.ts";

/** Writes to a place that was checked when the output was made, so that a refusal comes before the build. */
export type Output<T> = (value: T) => Promise<void>;

type Contents = Uint8Array | AsyncIterable<Uint8Array>;

const START_BYTES = 1024;

/** Replaces a file in one step, if it is empty or `isOwn` knows its start for an earlier build's. */
export async function fileOutput(
  file: string,
  flag: string,
  isOwn: (start: string) => boolean,
): Promise<Output<Contents>> {
  const check = async (): Promise<string> => {
    const stats = await stat(file).catch((error: unknown): undefined => {
      if (codeOf(error) !== "ENOENT") throw error;
    });
    if (!stats) return file;
    if (stats.isFile() && (stats.size === 0 || isOwn(await startOf(file)))) return realpath(file);
    throw new CliError(`${file} exists, and func build did not write it.`, {
      hint: `Delete it, or name another file with ${flag}.`,
    });
  };
  await writing(file, flag, check);
  return (contents: Contents): Promise<void> =>
    writing(file, flag, async () => {
      await mkdir(dirname(file), { recursive: true });
      await writeAtomically(await check(), contents);
    });
}

export function sbomOutput(file: string): Promise<Output<Contents>> {
  return fileOutput(file, "--sbom", (start) =>
    /^\{\s*"bomFormat": "CycloneDX".*"name": "funqy"/s.test(start),
  );
}

/** Words the system's failures for the user. */
export async function writing<T>(path: string, flag: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (cause instanceof CliError) throw cause;
    throw new CliError(`Cannot write ${path}: ${messageOf(cause)}`, {
      hint: `Name another place with ${flag}.`,
      cause,
    });
  }
}

async function startOf(file: string): Promise<string> {
  return (await buffer(createReadStream(file, { end: START_BYTES - 1 }))).toString("latin1");
}
