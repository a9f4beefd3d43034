import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll } from "vitest";
import { FUNC } from "./cli.ts";
import { makeDir, removeDir } from "./temp.ts";

/** Builds an entry module for Lambda, once for the whole test file. Gives the package's folder. */
export function lambdaPackage(source: string) {
  const project = makeDir({ "func.yaml": "name: sample\n", "src/index.ts": source });
  const out = join(project, "out");
  const args = [FUNC, "build", "--path", project, "--target", "lambda", "--out", out];
  beforeAll(() => promisify(execFile)(process.execPath, args));
  afterAll(() => removeDir(project));
  return out;
}
