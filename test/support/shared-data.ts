import { existsSync } from "node:fs";
import { resolve } from "node:path";

const root = process.env.FUNQY_TEST_DATA ?? resolve(import.meta.dirname, "../../../shared/data");

/** The path of another project's test data. It is never copied into this repository. */
export function sharedData(path: string) {
  const file = resolve(root, path);
  if (!existsSync(file))
    throw new Error(`${file} is missing. Set FUNQY_TEST_DATA to the test data's folder.`);
  return file;
}
