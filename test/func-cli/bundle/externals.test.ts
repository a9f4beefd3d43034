import fc from "fast-check";
import { expect, test } from "vitest";
import { MAY_HOLD_OBSTACLE, obstacleInCode } from "../../../func-cli/bundle/compiler/obstacles.ts";
import { parse } from "../../../func-cli/bundle/compiler/syntax.ts";
import { tempProject } from "../../support/cli.ts";
import { build, installed, show, shown } from "./built.ts";

const READS = 'module.exports = require("fs").readFileSync(__dirname + "/data", "utf8");';
const listing = (names: string[]) => ({
  "func.yaml": `name: a\nbuild: { external: ${JSON.stringify(names)} }`,
});
const obstacleIn = (code: string) =>
  MAY_HOLD_OBSTACLE.test(code) ? obstacleInCode(parse(code, "a.js")!, code) : undefined;

const OBSTRUCTED: [string, RegExp][] = [
  ["require(`./build/` + process.arch + '.node')", /native/],
  ['new Worker(new URL("./w.js", import.meta.url))', /worker/],
  ['fork(require.resolve("./child"))', /worker/],
  ["read(__dirname)", /own files/],
  ["const { dirname } = import.meta", /own files/],
  ['require("./locale/" + name)', /computed/],
  ["import(name)", /computed/],
  ['const load = createRequire(import.meta.url); load("./a.cjs")', /computed/],
  ["export const load = createRequire(import.meta.url)", /computed/],
];

test.each(OBSTRUCTED)("%s is an obstacle", (code, reason) => expect(obstacleIn(code)).toMatch(reason));

test.each([
  'require(/* why */ "a"); import(`b`)',
  'typeof __dirname === "string"',
  "import.meta.env?.DEV",
  "(function (require) { require(name); })",
  'const load = createRequire(import.meta.url); load("node:fs")',
  "loader.require(name)",
])("%s is no obstacle", (code) => expect(obstacleIn(code)).toBeUndefined());

test("comments and strings neither make an obstacle nor hide one", () => {
  const snippet = fc.constantFrom(...OBSTRUCTED.map(([code]) => code));
  const inert = fc.array(
    snippet.chain((code) => fc.constantFrom(`/* ${code} */`, `// ${code}`, `${JSON.stringify(code)};`)),
  );
  fc.assert(
    fc.property(inert, snippet, (lines, code) => {
      expect(obstacleIn(lines.join("\n"))).toBeUndefined();
      expect(obstacleIn([...lines, code].join("\n"))).toBeDefined();
    }),
    { seed: 1 },
  );
});

test("native addons and worker files are shipped, and one line says why", async () => {
  const dir = tempProject({
    "index.ts": `export * from "addon"; import "loaded"; import "split"; import work from "worker"; ${show("await work()")}`,
    ...installed("addon", {
      "index.js": 'exports.load = () => require("./addon.node");',
      "addon.node": "dummy",
    }),
    ...installed(
      "loaded",
      { "index.js": 'exports.load = () => require("bindings")("a");' },
      { dependencies: { bindings: "1" } },
    ),
    ...installed("bindings", { "index.js": "" }),
    ...installed("split", { "index.js": "" }, { optionalDependencies: { "split-darwin-arm64": "1" } }),
    ...installed("worker", {
      "index.js": `const { Worker } = require("worker_threads");
        module.exports = () => new Promise((done) => new Worker(__dirname + "/w.js").on("message", done));`,
      "w.js": 'require("worker_threads").parentPort.postMessage("worked");',
    }),
  });
  const { value, reporter, files } = await shown(dir);
  expect(value).toBe("worked");
  expect(files.map(({ path }) => path)).toContain("node_modules/addon/addon.node");
  expect(reporter.steps).toEqual([
    "Shipping as folders: addon (native addon), loaded (native addon), split (native addon), worker (starts a worker or process from its own file)",
  ]);
});

test.each([false, true])("each importer gets its own version (local: %s)", async (isLocal) => {
  const dir = tempProject({
    "index.ts": `import reader from "reader"; import inner from "outer"; ${show("[reader, inner]")}`,
    ...installed("reader", { "index.js": READS, data: "one" }),
    ...installed("outer", { "index.js": 'module.exports = require("reader/index.js");' }),
    ...installed(
      "reader",
      { "index.js": READS, data: "two" },
      { version: "2.0.0" },
      "node_modules/outer/node_modules",
    ),
  });
  const { value, files } = await shown(dir, isLocal);
  expect(value).toEqual(["one", "two"]);
  const folders = new Set(
    files.filter(({ part }) => part === "packages").map(({ path }) => path.split("/")[1]),
  );
  expect([...folders].sort()).toEqual(isLocal ? [] : ["reader", "reader@2.0.0"]);
});

test("a missing optional package, and an obstacle in unused code, leave a package bundled", async () => {
  const dir = tempProject({
    "index.ts": `import db from "db"; import { used } from "kit"; ${show("[db.driver, used]")}`,
    ...installed("db", {
      "index.js": `exports.native = () => require("db-native");
        try { exports.driver = require("db-fast"); } catch (error) { exports.driver = error.code; }`,
    }),
    ...installed(
      "kit",
      {
        "index.js": 'export const used = 1; export * from "./b.js";',
        "b.js": "export const b = () => import.meta.url;",
      },
      { type: "module", sideEffects: false },
    ),
  });
  const { value, reporter } = await shown(dir);
  expect(value).toEqual(["MODULE_NOT_FOUND", 1]);
  expect([...reporter.steps, ...reporter.warnings]).toEqual([]);
});

test("build.external adds packages that nothing imports, and ! forces bundling", async () => {
  const dir = tempProject({
    ...listing(["transport", "!forced"]),
    "index.ts": `import forced from "forced"; const name = ["trans", "port"].join("");
      ${show("[forced, (await import(name)).default]")}`,
    ...installed("transport", { "index.js": "module.exports = 1;" }),
    ...installed("forced", { "index.js": 'module.exports = require("path").basename(__filename);' }),
  });
  const { value, reporter } = await shown(dir);
  expect(value).toEqual(["index.js", 1]);
  expect(reporter.steps).toEqual(["Shipping as folders: transport (build.external)"]);
});

test.each([
  [["absent"], /absent, which is not installed/],
  [["!absent"], /absent, which is not installed/],
  [["../up"], /not a package's name/],
  [["@scope/*"], /not a package's name/],
  [["zod", "!zod"], /both zod and !zod/],
  [["typed"], /typed, whose code Node cannot run/],
])("build.external %j is refused", async (names, message) => {
  const typed = installed("typed", { "index.ts": "" }, { main: "index.ts" });
  const dir = tempProject({ ...listing(names), ...typed, "index.ts": 'import "typed";' });
  await expect(build(dir)).rejects.toMatchObject({
    message: expect.stringMatching(message),
    hint: expect.any(String),
  });
});
