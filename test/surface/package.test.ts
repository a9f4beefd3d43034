import { execFile } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { parseSync } from "rolldown/utils";
import { afterAll, beforeAll, expect, test } from "vitest";
import { makeDir, removeDir } from "../support/temp.ts";

const run = promisify(execFile);
// Without its scripts, since packing would otherwise delete dist/ and build it again.
const { scripts, ...manifest } = JSON.parse(readFileSync("package.json", "utf8"));
const dir = makeDir({ "package.json": JSON.stringify(manifest) });
const archive = join(dir, `funqy-${manifest.version}.tgz`);
const unpacked = join(dir, "package");
let files: string[];

beforeAll(async () => {
  for (const path of ["LICENSE", "README.md", ...manifest.files].filter(existsSync))
    cpSync(path, join(dir, path), { recursive: true });
  await run("npm", ["pack", "--silent", "--offline"], { cwd: dir });
  await run("tar", ["-xzf", archive], { cwd: dir });
  files = readdirSync(unpacked, { recursive: true, encoding: "utf8" });
}, 120_000);
afterAll(() => removeDir(dir));

test.concurrent.each([
  ["publint", "--strict"],
  ["attw", "--profile=esm-only", "--no-definitely-typed"],
])("%s finds nothing wrong", { timeout: 120_000 }, async (tool, ...flags) => {
  const failure = await run(resolve("node_modules/.bin", tool), [archive, ...flags]).then(
    () => undefined,
    ({ stdout, message }) => stdout + message,
  );
  expect(failure).toBeUndefined();
});

test("it holds the product and its manual, and nothing else", () => {
  expect(readdirSync(unpacked).sort()).toEqual([
    "LICENSE",
    "README.md",
    "dist",
    "docs",
    "package.json",
    "templates",
  ]);
  expect(readdirSync(join(unpacked, "dist")).sort()).toEqual([
    "adapters",
    "func-cli",
    "func.schema.json",
    "runtime",
  ]);
});

test("whatever a shipped module imports is shipped too, or is a dependency", () => {
  const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  const isThere = (file: string, name: string) =>
    name.startsWith(".")
      ? existsSync(join(unpacked, dirname(file), name))
      : name.startsWith("node:") || declared.some((one) => `${name}/`.startsWith(`${one}/`));

  const missing = files
    .filter((file) => /^dist.*\.js$/.test(file))
    .flatMap((file) => {
      const source = readFileSync(join(unpacked, file), "utf8");
      const { staticImports, staticExports, dynamicImports } = parseSync(file, source).module;
      const names = [
        ...[...staticImports, ...staticExports.flatMap(({ entries }) => entries)].flatMap(
          ({ moduleRequest }) => moduleRequest?.value ?? [],
        ),
        ...dynamicImports.flatMap(
          ({ moduleRequest: { start, end } }) => /^"([^"]+)"$/.exec(source.slice(start, end))?.[1] ?? [],
        ),
      ];
      return names.filter((name) => !isThere(file, name)).map((name) => `${file}: ${name}`);
    });
  expect(missing).toEqual([]);
});
