import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeFolder } from "../../../func-cli/bundle/folder.ts";
import { func, REPOSITORY, startNode, tempProject } from "../../support/cli.ts";
import { tempDir } from "../../support/temp.ts";
import { build, installed, link, show, shown, start } from "./built.ts";

const utf16 = (text: string) => Buffer.from(`\uFEFF${text}`, "utf16le");

test.each(["module", "commonjs", undefined])("every kind of module loads under type %s", async (type) => {
  const dir = tempProject({
    "package.json": `\uFEFF${JSON.stringify({ type })}\r\n`,
    "tsconfig.json": '\uFEFF{ // ours\r\n"compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
    "src/index.ts": `import { slow } from "@/slow.js"; import old from "./old.cjs"; import { wide } from "./wide";
      import data from "./data.json" with { type: "json" }; import { cjs } from "cjs"; import { esm } from "esm";
      const { late } = await import("./late.ts"); const { lazy } = await import("lazy");
      ${show("[slow, old, wide, data.a, cjs, esm, late, lazy]")}`,
    "src/slow.ts": "\uFEFFexport const slow: number =\r\n await Promise.resolve(1);",
    "src/old.cjs": 'module.exports = require("path").basename("a/b");',
    "src/wide.ts": utf16('export const wide = "é";'),
    "src/data.json": utf16('{"a":2}'),
    "src/late.ts": "export const late = 3;",
    ...installed("cjs", { "index.js": 'exports.cjs = require("node:os").EOL.length > 0;' }),
    ...installed("esm", { "index.js": "export const esm = await 4;" }, { type: "module" }),
    ...installed("lazy", { "index.js": 'export const lazy = "LA" + "ZY".trim();' }, { type: "module" }),
  });
  const { value, texts, reporter } = await shown(dir);
  expect(value).toEqual([1, "b", "é", 2, true, 4, 3, "LAZY"]);
  expect(texts["dependencies.mjs"]).not.toContain("ZY");
  expect(reporter.warnings).toEqual([]);
});

test("syntax that Node 20 lacks is lowered", async () => {
  const source = `const seen = []; class A { accessor x = 1; } enum E { a = 2 }
    { using _ = { [Symbol.dispose]: () => seen.push(new A().x, E.a) }; } ${show("seen")}`;
  expect((await shown(tempProject({ "index.ts": source }))).value).toEqual([1, 2]);
});

test("a package keeps its names and its licence comment", async () => {
  const code = `/*! Keep me */ export class Pool {} export function open() {} export const close = () => {};
    export const Old = class {}; export function make() { class Inner {} return Inner; }`;
  const { value, texts } = await shown(
    tempProject({
      "index.ts": `import * as db from "db"; ${show("[db.Pool, db.open, db.close, db.Old, db.make()].map((each) => each.name)")}`,
      ...installed("db", { "index.js": code }, { type: "module" }),
    }),
  );
  expect(value).toEqual(["Pool", "open", "close", "Old", "Inner"]);
  expect(texts["dependencies.mjs"]).toContain("Keep me");
});

test("a CommonJS entry module's exports are served", async () => {
  const source = 'const { Funq } = require("funqy"); exports.hello = Funq(() => 1);';
  const { printed } = await start(tempProject({ "index.js": source }));
  await printed(/"functions":\["hello"\]/);
});

test("modules run in the order of their imports, across the two files", async () => {
  const note = (name: string) => `(globalThis.order ??= []).push("${name}");`;
  const dir = tempProject({
    "index.ts": `import "a"; import "./setup.ts"; import "b"; ${note("index")} ${show("order")}`,
    "setup.ts": note("setup"),
    ...installed("a", { "index.js": note("a") }),
    ...installed("b", { "index.js": `${note("b")} export {};` }, { type: "module" }),
  });
  expect((await shown(dir)).value).toEqual(["a", "setup", "b", "index"]);
});

function workspace() {
  const root = tempDir({
    "app/func.yaml": "name: sample\n",
    "app/index.ts": `import { shared } from "@acme/shared"; import helper from "./helper.ts";
      export default function () {} export const here = import.meta.url; ${show("[shared, helper]")}`,
    "app/helper.ts": 'import { here } from "."; export default () => here; import("./index.ts");',
    "shared/package.json": '{"name":"@acme/shared","exports":"./src/main.ts"}',
    "shared/src/main.ts": 'import leaf from "leaf"; export const shared: string = leaf;',
    ...installed("leaf", { "index.js": 'module.exports = "leaf";' }, {}, "node_modules/.pnpm/l/node_modules"),
  });
  link(root, "app/node_modules/@acme/shared", "shared");
  link(root, "shared/node_modules/leaf", "node_modules/.pnpm/l/node_modules/leaf");
  return root;
}

test("a workspace package outside the folder is compiled in, with its own dependencies", async () => {
  const { value, packages } = await shown(join(workspace(), "app"));
  expect(value[0]).toBe("leaf");
  expect(packages).toContainEqual(expect.objectContaining({ name: "leaf", isFolder: false }));
});

test("equal sources give equal bytes in any folder, and name none", async () => {
  const [one, two] = [workspace(), workspace()];
  cpSync(join(two, "app"), join(two, "other name"), { recursive: true });
  link(two, "linked", "other name");
  const { texts } = await build(join(one, "app"));
  expect((await build(join(two, "linked"))).texts).toEqual(texts);
  for (const text of Object.values(texts)) {
    for (const unwanted of [one, REPOSITORY, 'sourcesContent":["']) expect(text).not.toContain(unwanted);
  }
});

test("where funqy is installed makes no difference", async () => {
  const dir = tempProject({ "index.ts": 'import { Funq } from "funqy"; export const a = Funq(() => 1);' });
  const copy = join(tempDir(), "node_modules/funqy");
  for (const path of ["dist", "package.json"])
    cpSync(join(REPOSITORY, path), join(copy, path), { recursive: true });
  link("/", join(copy, "node_modules"), join(REPOSITORY, "node_modules"));
  const [one, two] = [tempDir(), tempDir()];
  await func(["build", "--out", one], { cwd: dir });
  await startNode([join(copy, "dist/func-cli/main.js"), "build", "--out", two], { cwd: dir }).ended;
  for (const file of ["index.mjs", "index.mjs.map", "dependencies.mjs", "dependencies.mjs.map"]) {
    expect(readFileSync(join(two, file), "utf8")).toBe(readFileSync(join(one, file), "utf8"));
  }
});

test("an edit leaves the dependencies as they were, even one that reuses their names", async () => {
  const source = `import { Funq } from "funqy"; import * as z from "zod";
    export const echo = Funq({ input: z.object({ a: z.string() }) }, (input) => input);`;
  const dir = tempProject({ "index.ts": source });
  const parts = async (part: string) =>
    (await build(dir)).files.flatMap((file) =>
      file.part === part && "contents" in file ? [Buffer.from(file.contents).toString()] : [],
    );
  const before = await parts("dependencies");
  writeFileSync(
    join(dir, "index.ts"),
    `${source}\nexport function quote() { return [z.string(), z.string()]; }`,
  );
  expect(before).toHaveLength(2);
  expect(await parts("dependencies")).toEqual(before);
  expect((await parts("function")).join("").length).toBeLessThan(10_000);
  expect(before[0]).not.toContain("createRequire");
});

test.each([false, true])("a module finds files beside its source (local: %s)", async (isLocal) => {
  const dir = tempProject({
    "func.yaml": "name: sample\nbuild: { include: [templates/**] }\n",
    "templates/x": "found",
    "src/index.ts": `#!/usr/bin/env node
      import { readFileSync } from "node:fs"; import { join } from "node:path";
      import old from "./a #%/old.cjs"; import { own } from "./own.ts";
      const text = "é😀 import.meta.url"; const { dirname } = import.meta;
      const paths = [join(dirname, "../templates/x"), new URL("../templates/x", import.meta.url),
        __dirname + "/../templates/x", join(__filename, "../../templates/x"), old, own];
      ${show('[text, ...paths.map((path) => readFileSync(path, "utf8"))]')}`,
    "src/a #%/old.cjs": '"use strict"\nmodule.exports = __dirname + "/../../templates/x";',
    "src/own.ts": `import { fileURLToPath } from "node:url";
      const __dirname = fileURLToPath(new URL(".", import.meta.url)); export const own = __dirname + "../templates/x";`,
  });
  const { value } = await shown(dir, isLocal);
  expect(value).toEqual(["é😀 import.meta.url", ...Array(6).fill("found")]);
});

test.each([false, true])("decorated classes keep their names (experimentalDecorators: %s)", async (isOn) => {
  const orders = (method: string) => `import { Funq } from "funqy";
    class Base { @Funq inherited_${method}() {} }
    export class Orders extends Base { static self = Orders; @Funq ${method}() { return Orders.name; } }
    export class Plain { static self = Plain; } export function helper() {} export const arrow = () => {};`;
  const dir = tempProject({
    "tsconfig.json": JSON.stringify({ compilerOptions: { experimentalDecorators: isOn } }),
    "a.ts": orders("place"),
    "b.ts": orders("cancel"),
    "c.ts":
      "export class Plain { static early = this.name; } export function helper() {} export const arrow = () => {};",
    "index.ts": `import * as a from "./a.ts"; import * as b from "./b.ts"; import * as c from "./c.ts";
      export const A = a.Orders, B = b.Orders;
      const names = [a, b, c].flatMap((each) => Object.entries(each)).map(([key, { name }]) => key + "=" + name);
      console.log("shown", JSON.stringify([...names, "Plain=" + c.Plain.early, "Orders=" + new B().cancel()]));`,
  });
  const { value, printed } = await shown(dir);
  expect(new Set(value)).toEqual(new Set(["Orders=Orders", "Plain=Plain", "helper=helper", "arrow=arrow"]));
  await printed(/"functions":\["cancel","inherited_cancel","inherited_place","place"\]/);
});

test.each([
  [{ "index.ts": "\nconst a = ;" }, /index\.ts:2:11: .*\n {4}const a = ;/],
  [{ "index.ts": 'import "absent";' }, /index\.ts:1:8: Could not resolve "absent"/],
  [{ "index.ts": 'import "./absent";' }, /index\.ts:1:8: Could not resolve ".\/absent"/],
  [{ "index.ts": 'import "funqy/testing";' }, /cannot import "funqy\/testing"/],
  [{ "index.ts": 'import { b } from "./b"; b();', "b.ts": "export {};" }, /index\.ts:1:10: .*"b"/],
  [{ "index.ts": Buffer.from('\n"\xe9"', "latin1") }, /index\.ts:2: this is not UTF-8/],
  [{ "index.ts": "", "tsconfig.json": utf16("{}") }, /tsconfig\.json is saved as UTF-16/],
  [{ "index.ts": "", "package.json": utf16("{}") }, /package\.json is saved as UTF-16/],
  [{ "index.ts": "", "tsconfig.json": "{ nope" }, /tsconfig\.json/],
  [{ "index.js": 'require("./a.node");', "a.node": "\0" }, /a\.node is a native addon/],
  [
    {
      "index.ts": 'import("./a");',
      "a.ts": "f();",
      "chunk-a.mjs": "",
      "func.yaml": "name: a\nbuild: { include: [chunk-a.mjs] }",
    },
    /takes chunk-a\.mjs/,
  ],
])("bad input %# is refused with its cause", async (files, message) => {
  await expect(build(tempProject(files))).rejects.toMatchObject({
    message: expect.stringMatching(message),
    hint: expect.any(String),
  });
});

test("a folder that is built again keeps nothing of a package that has gone", async () => {
  const funcYaml = "name: sample\nbuild: { external: [gone] }";
  const files = { "index.ts": "", ...installed("gone", { "lib/index.js": "" }) };
  const out = tempDir();
  await writeFolder(await build(tempProject({ ...files, "func.yaml": funcYaml })), out);
  expect(readdirSync(out)).toContain("node_modules");
  await writeFolder(await build(tempProject(files)), out);
  expect(readdirSync(out)).not.toContain("node_modules");
});
