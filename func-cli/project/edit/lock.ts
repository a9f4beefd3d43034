import { existsSync } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { CliError, codeOf } from "../../errors.ts";

const PATIENCE_MS = 5000;

/** Edits take turns, so that commands run side by side (make -j, xargs -P) lose none of their changes. */
export async function whileLocked<Result>(file: string, work: () => Promise<Result>): Promise<Result> {
  // The work itself explains a missing file.
  if (!existsSync(file)) return work();
  const lock = `${file}.lock`;
  for (const deadline = Date.now() + PATIENCE_MS; !(await take(lock)); await sleep(20)) {
    if (Date.now() > deadline) {
      throw new CliError(`Another func is editing ${file}.`, { hint: `If none is running, delete ${lock}.` });
    }
  }
  try {
    return await work();
  } finally {
    await rm(lock, { recursive: true, force: true });
  }
}

async function take(lock: string): Promise<boolean> {
  try {
    await mkdir(lock);
    return true;
  } catch (error) {
    if (codeOf(error) === "EEXIST") return false;
    throw error;
  }
}
