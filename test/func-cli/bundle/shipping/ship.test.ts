import { execFileSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeFiles } from "../../../../func-cli/bundle/folder.ts";
import { describePackages } from "../../../../func-cli/bundle/shipping/index.ts";
import { REPOSITORY } from "../../../support/cli.ts";
import { tempDir } from "../../../support/temp.ts";
import { link, PRIVATE_KEY, pkg, ship } from "./rig.ts";

const exporting = (code: string) => ({ "index.js": `module.exports = ${code};` });
const app = (at: string) =>
  pkg(
    at,
    {
      dependencies: { old: "npm:util2@1", mid: "1", util2: "2" },
      optionalDependencies: { absent: "1" },
      peerDependencies: { peer: "1" },
      devDependencies: { dev: "1" },
    },
    exporting('["old", "mid", "util2", "peer"].map(require)'),
  );
const mid = (at: string) =>
  pkg(at, { dependencies: { app: "1", util2: "3" } }, exporting('require("util2")'));
const util = (at: string, major: number) =>
  pkg(at, { name: "util2", version: `${major}.0.0` }, exporting(`${major}`));
const peer = (at: string) => pkg(at, {}, exporting('"peer"'));

function npmLayout() {
  return tempDir({
    ...app("node_modules/app"),
    ...mid("node_modules/mid"),
    ...util("node_modules/old", 1),
    ...util("node_modules/app/node_modules/util2", 2),
    ...util("node_modules/util2", 3),
    ...peer("node_modules/peer"),
    ...pkg("node_modules/dev"),
  });
}

function pnpmLayout() {
  const home = (id: string, name = id.split("@")[0]) => `node_modules/.pnpm/${id}/node_modules/${name}`;
  const dir = tempDir({
    ...app(home("app@1")),
    ...mid(home("mid@1")),
    ...util(home("util2@1"), 1),
    ...util(home("util2@2"), 2),
    ...util(home("util2@3"), 3),
    ...peer(home("peer@1")),
  });
  link(dir, "node_modules/app", home("app@1"));
  for (const [name, id] of Object.entries({ old: "util2@1", mid: "mid@1", util2: "util2@2", peer: "peer@1" }))
    link(dir, home("app@1", name), home(id));
  for (const [name, id] of Object.entries({ app: "app@1", util2: "util2@3" }))
    link(dir, home("mid@1", name), home(id));
  return dir;
}

test("npm's and pnpm's layouts give one tree that runs, with versions, aliases, peers and a cycle", async () => {
  const [fromNpm, fromPnpm] = [await ship(npmLayout(), ["app"]), await ship(pnpmLayout(), ["app"])];
  expect(fromPnpm.paths).toEqual(fromNpm.paths);
  expect(fromPnpm.packages.map(({ name, version }) => `${name}@${version}`).join(" ")).toBe(
    "app@1.0.0 mid@1.0.0 peer@1.0.0 util2@1.0.0 util2@2.0.0 util2@3.0.0",
  );
  const cwd = tempDir();
  await writeFiles(fromPnpm.files, cwd);
  expect(execFileSync(process.execPath, ["-p", "require('app').join()"], { cwd }).toString()).toBe(
    "1,3,2,peer\n",
  );
});

test("a dependency that is not installed is named", async () => {
  const dir = tempDir(pkg("node_modules/a", { dependencies: { "gone-away": "1" } }));
  await expect(ship(dir, ["a"])).rejects.toThrow("a@1.0.0 depends on gone-away, which is not installed.");
});

test("types and a compiler's leavings stay out; licences and the right to execute stay in", async () => {
  const names = [
    "LICENSE",
    "a.d.ts",
    "a.d.mts.map",
    "binding.gyp",
    "build/Makefile",
    "build/Release/a.o",
    "run",
  ];
  const dir = tempDir(pkg("node_modules/a", {}, Object.fromEntries(names.map((name) => [name, ""]))));
  chmodSync(join(dir, "node_modules/a/run"), 0o755);
  const { paths, files } = await ship(dir, ["a"]);
  expect(paths).toEqual(["a/LICENSE", "a/binding.gyp", "a/package.json", "a/run"]);
  expect(files.map(({ isExecutable }) => isExecutable)).toEqual([false, false, false, true]);
});

test("the TypeScript compiler keeps the declarations that it reads", async () => {
  const dir = tempDir(pkg("node_modules/typescript", {}, { "lib.d.ts": "" }));
  expect((await ship(dir, ["typescript"])).paths).toContain("typescript/lib.d.ts");
});

test("a workspace package comes without its secrets, and with its links as copies", async () => {
  const secrets = {
    ".env.local": "",
    ".git/config": "",
    ".npmrc": "",
    "deep/.env": "",
    "tls.pem": PRIVATE_KEY,
  };
  const dir = tempDir({ ...pkg("lib", {}, { ...secrets, "ca.pem": "public" }), LICENSE: "", ".env": "" });
  link(dir, "node_modules/lib", "lib");
  for (const [path, target] of Object.entries({
    LICENSE: "LICENSE",
    settings: ".env",
    up: ".",
    self: "lib",
    broken: "none",
  }))
    link(dir, `lib/${path}`, target);
  const { paths, warnings } = await ship(dir, ["lib"]);
  expect(paths).toEqual(["lib/LICENSE", "lib/ca.pem", "lib/package.json"]);
  expect(warnings).toEqual([expect.stringContaining("tls.pem")]);
});

test("compiled-in files are traced to their packages, without the project", async () => {
  const dir = tempDir({
    ...pkg("fn", {}, { "func.yaml": "" }),
    ...pkg("shared", { licenses: [{ type: "MIT" }, { type: "ISC" }] }, { "esm/package.json": "{}" }),
    ...pkg("fn/node_modules/@s/a", { license: "MIT" }, { "hooks/package.json": '{"name":"a-hooks"}' }),
    "fn/node_modules/bom/package.json": '\uFEFF{"name":"bom"}',
  });
  const inputs = [
    "fn/src/index.ts",
    "shared/esm/a.js",
    "fn/node_modules/@s/a/hooks/a.js",
    "fn/node_modules/@s/a/b.js",
    "fn/node_modules/bom/a.js",
  ];
  const packages = await describePackages([
    ...inputs.map((path) => join(dir, path)),
    join(REPOSITORY, "runtime/index.ts"),
  ]);
  expect(packages.map(({ name, license }) => [name, license])).toEqual([
    ["@s/a", "MIT"],
    ["bom", undefined],
    ["funqy", "MIT"],
    ["shared", "(MIT OR ISC)"],
  ]);
});
