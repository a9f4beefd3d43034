import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { makeDir, removeDir, writeFiles } from "./support/temp.ts";

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
const folders = readdirSync("runtime").filter((name) => !name.endsWith(".ts"));
const optional = folders.filter((name) => exports[`./${name}`]);
const core = folders.filter((name) => !optional.includes(name));

const REFUSED = [
  ...folders.flatMap((from) => ["adapters", "func-cli"].map((to) => [`runtime/${from}`, `../../${to}/x.ts`])),
  ...core.flatMap((from) => optional.map((to) => [`runtime/${from}`, `../${to}/x.ts`])),
  ...optional.map((to) => ["runtime", `./${to}/x.ts`]),
  ["runtime", "../adapters/node/x.ts"],
  ["adapters/node", "../../func-cli/x.ts"],
];
const ALLOWED = [
  ["func-cli", "../adapters/node/x.ts"],
  ["adapters/node", "../../runtime/config/x.ts"],
  ["runtime/auth", "../config/x.ts"],
  ["runtime/http", "../call/x.ts"],
];

test("the linter refuses each import that points the wrong way, and no other", () => {
  const dir = makeDir();
  onTestFinished(() => removeDir(dir));
  const files = [...REFUSED, ...ALLOWED].map(([from, to], index) => [
    `${from}/case${index}.ts`,
    `import "${to}";\n`,
  ]);
  const { vcs, $schema, ...config } = JSON.parse(readFileSync("biome.json", "utf8"));
  writeFiles(dir, { "biome.json": JSON.stringify(config), ...Object.fromEntries(files) });

  const { stdout } = spawnSync(
    resolve("node_modules/.bin/biome"),
    ["lint", "--reporter=github", "--max-diagnostics=none"],
    {
      cwd: dir,
      encoding: "utf8",
    },
  );

  const refused = [...stdout.matchAll(/noRestrictedImports.*case(\d+)\.ts/g)].map(([, index]) =>
    Number(index),
  );
  expect(refused.sort((a, b) => a - b)).toEqual([...REFUSED.keys()]);
});
