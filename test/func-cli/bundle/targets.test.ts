import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { func, tempProject } from "../../support/cli.ts";

const PLAIN = 'import { Funq } from "funqy"; export const hello = Funq(() => "hi");';

test.each(["lambda", "google", "azure", "fetch"])("an image for %s is refused", async (target) => {
  const cwd = tempProject({ "index.ts": PLAIN });
  const { code, stderr } = await func(["build", "--target", target], { cwd });
  expect([code, stderr]).toEqual([1, expect.stringContaining(`--target ${target} --out`)]);
});

test("a build for fetch is one script that has packages' web builds and nothing of Node's", async () => {
  const cwd = tempProject({
    "index.ts": `import { Funq } from "funqy"; export const hello = Funq(async () => (await import("dual")).kind);`,
    "node_modules/dual/package.json": '{"type":"module","exports":{"node":"./n.js","browser":"./w.js"}}',
    "node_modules/dual/n.js": 'export { EOL as kind } from "node:os";',
    "node_modules/dual/w.js": 'export const kind = "the web build";',
  });

  const { code, stderr } = await func(["build", "--target", "fetch", "--out", "out"], { cwd });

  expect([code, stderr]).toEqual([0, expect.not.stringContaining("Node")]);
  expect(readdirSync(join(cwd, "out")).filter((name) => name.endsWith("js"))).toEqual(["index.mjs"]);
  const script = readFileSync(join(cwd, "out/index.mjs"), "utf8");
  expect(script).toContain("the web build");
  expect(script.match(/["'`]node:\w+|\bBuffer\b|(?<!globalThis\.)\bprocess\b/g)).toBeNull();
});

test("a build for fetch names the Node modules that the project itself needs", async () => {
  const cwd = tempProject({
    "index.ts": `import { Funq } from "funqy"; import { EOL } from "os"; import old from "./old.cjs";
      export const hello = Funq(() => old + EOL);`,
    "old.cjs": 'module.exports = require("path").sep;',
  });
  const { code, stderr } = await func(["build", "--target", "fetch", "--out", "out"], { cwd });
  expect([code, stderr]).toEqual([0, expect.stringContaining("import node:os, node:path, so only")]);
});
