import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";

export type Files = Record<string, string | Uint8Array>;

export function writeFiles(dir: string, files: Files) {
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), contents);
  }
}

/** A folder that outlives one test; the caller removes it. */
export function makeDir(files: Files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "funqy-test-")));
  writeFiles(dir, files);
  return dir;
}

export function removeDir(dir: string) {
  rmSync(dir, { recursive: true, force: true });
}

/** A folder that is removed when the current test ends. */
export function tempDir(files: Files = {}) {
  const dir = makeDir(files);
  onTestFinished(() => removeDir(dir));
  return dir;
}
