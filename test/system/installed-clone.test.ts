import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { pack, snapshotCheckout } from "../support/package.ts";
import { npmStart, shell } from "../support/package-shell.ts";
import { curlUppercase, UPPERCASE_ANSWER } from "../support/scenario-uppercase.ts";
import { makeDir, removeDir, writeFiles } from "../support/temp.ts";

let clone: string;
const readJson = (path: string) => JSON.parse(readFileSync(join(clone, path), "utf8"));

beforeAll(async () => {
  clone = makeDir();
  await snapshotCheckout(clone);
  await shell("npm", ["ci"], { cwd: clone });
});
afterAll(() => removeDir(clone));

test("npm start serves the example and prints a curl line that works", async () => {
  const { url, curlLine } = await npmStart(clone);

  expect(JSON.parse(await shell("sh", ["-c", curlLine]))).toMatchObject({ input: "hello", output: "HELLO" });
  expect(await curlUppercase(url)).toBe(UPPERCASE_ANSWER);
});

test("the build makes the command executable", () => {
  expect(statSync(join(clone, readJson("package.json").bin.func)).mode & 0o111).toBe(0o111);
});

test("the package holds every entry point, and nothing from an earlier build", async () => {
  writeFiles(clone, { "dist/stale.js": "" });

  const paths = (await shell("tar", ["-tzf", await pack(clone)])).split("\n");

  const { bin, exports } = readJson("package.json");
  const entries = [bin, ...Object.values(exports)].flatMap((entry) =>
    typeof entry === "string" ? entry : Object.values<string>(entry),
  );
  expect(paths).toEqual(expect.arrayContaining(entries.map((entry) => join("package", entry))));
  expect(paths).not.toContain("package/dist/stale.js");
});

test("the lockfile names no registry, so it installs from any", () => {
  const packages = Object.entries<any>(readJson("package-lock.json").packages);

  expect(packages.filter(([, { resolved }]) => resolved).map(([path]) => path)).toEqual([]);
});
