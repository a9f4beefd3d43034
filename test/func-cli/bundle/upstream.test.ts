import { join, relative } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { writeFiles } from "../../../func-cli/bundle/folder.ts";
import { bundle } from "../../../func-cli/bundle/index.ts";
import { readMarkers } from "../../../func-cli/bundle/markers.ts";
import type { Target } from "../../../func-cli/bundle/types.ts";
import { upstreamLayers } from "../../../func-cli/bundle/upstream/index.ts";
import { findEntry, loadProject } from "../../../func-cli/project/index.ts";
import { upstreamStart } from "../../../func-cli/project/package-json.ts";
import { REPOSITORY, startNode, tempProject } from "../../support/cli.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { type Files, tempDir } from "../../support/temp.ts";

const reporter = recordingReporter();
const load = (files: Files) => loadProject(tempProject(files, []), reporter);
const starting = (start: string) => ({ "package.json": JSON.stringify({ scripts: { start } }) });
const DEPENDS = { "package.json": '{ "dependencies": { "faas-js-runtime": "^3.0.2" } }' };

async function built(files: Files, target: Target) {
  const bundled = await bundle(await load(files), { target, reporter });
  const out = tempDir();
  await writeFiles(bundled.files, out);
  return join(out, bundled.main);
}

test.each<[string, boolean, Files?]>([
  ["module.exports = async (context) => 1", true],
  ["function run() {}\nmodule.exports = run", true],
  ["const handle = () => 1; module.exports = { handle }", true],
  ["module.exports = { async handle() {} }", true],
  ["const fn = { handle() {} }; export = fn", true],
  ["module.exports = new Handler()", true],
  ["exports.handle = () => 1", true],
  ["export async function handle() {}", true],
  ["export const { handle } = make()", true],
  ['export { run as handle } from "./run.js"', true],
  ["export const handle = () => 1, greet = Funq(() => 2)", true],
  ['export * from "./run.js"', true, DEPENDS],
  ['export * from "./run.js"', false],
  ["export const handle = Funq(() => 1)", false, DEPENDS],
  ["const run = funqy.Funq(() => 1); export { run as handle }", false],
  ["module.exports = { handle: Funq(() => 1) }", false],
  ["const handle = () => 1; export const greet = Funq(handle) // module.exports = handle", false, DEPENDS],
  ["export class Shop { @Funq handle() {} }", false],
])("%s is upstream's style: %s", async (source, expected, more) => {
  const project = await load({ "index.ts": source, ...more });
  expect(upstreamLayers(project, findEntry(project), reporter) !== undefined).toBe(expected);
});

test("only an upstream project has the layer in its bundle", async () => {
  const hasLayer = async (dir: string) => {
    const { files, packages } = await bundle(await loadProject(dir, reporter), {
      target: "knative",
      reporter,
    });
    const text = files.map((file) => ("contents" in file ? Buffer.from(file.contents) : "")).join();
    return [
      /adapters\/faas|cloudEventResponse/.test(text),
      packages.some(({ name }) => /^(qs|cloudevents)$/.test(name)),
    ];
  };
  expect(await hasLayer(join(REPOSITORY, "examples/uppercase"))).toEqual([false, false]);
  expect(await hasLayer(tempProject({ "index.js": "module.exports = () => 1" }))).toEqual([true, true]);
});

test.each<[string, Files]>([
  ["a CommonJS function", { "index.js": 'module.exports = (context) => "hi " + context.query.to' }],
  [
    "TypeScript that imports both packages, with neither installed",
    {
      ...starting("FUNC_LOG_LEVEL=info faas-js-runtime ./build/index.js"),
      "src/index.ts": `import { CloudEvent } from "cloudevents";
        import { Context, defaults } from "faas-js-runtime";
        export const handle = (context: Context) =>
          defaults.PORT && new CloudEvent({ type: "t", source: "s", data: "hi " + context.query.to }).data;`,
    },
  ],
])("%s is served", async (_, files) => {
  const server = startNode([await built(files, "knative")], {
    env: { ADDRESS: "127.0.0.1", FUNC_PORT: "0" },
  });
  const [, url] = await server.printed(/Listening on (http:\/\/127\.0\.0\.1:\d+)/);
  expect(url).not.toMatch(/:8080$/);
  expect(await (await fetch(`${url}/?to=ann`)).text()).toBe("hi ann");
});

test.each<[Target, string]>([
  ["lambda", "built.handler({ to: 'ann' }, { getRemainingTimeInMillis: () => 9000 })"],
  ["fetch", "(await built.fetch(new Request('http://localhost/?to=ann'))).text()"],
])("the package for %s calls handle", async (target, call) => {
  const main = await built(
    { "index.js": 'exports.handle = (context, body) => "hi " + (body ?? context.query).to' },
    target,
  );
  const script = `const built = await import(${JSON.stringify(main)}); console.log(await ${call});`;
  expect(await startNode(["--input-type=module", "-e", script]).ended).toMatchObject({
    stderr: "",
    lastLine: "hi ann",
  });
});

test("deploy.broker finds handle beside marked functions, and runs no hook", async () => {
  const project = await load({
    "func.yaml": "name: shop\ndeploy: { broker: default }\n",
    "index.js": `const { Funq } = require("funqy");
      module.exports = { handle() {}, init() { process.exit(1); }, paid: Funq({ trigger: "order.paid" }, () => {}) };`,
  });
  expect(await readMarkers(project, { env: {}, reporter })).toMatchObject([
    { name: "handle", trigger: "*" },
    { name: "paid", trigger: "order.paid" },
  ]);
});

test.each([
  ["faas-js-runtime ./index.js", "index.js"],
  ["npx faas-js-runtime --port 3000 lib/main.js", "lib/main.js"],
  ["tsc && faas-js-runtime ./build/main.js", "src/main.ts"],
  ["node index.js", "src/index.js"],
])("the entry for `%s` is %s", async (script, entry) => {
  const project = await load({
    ...starting(script),
    "index.js": "",
    "lib/main.js": "",
    "src/index.js": "",
    "src/main.ts": "",
  });
  expect(relative(project.dir, findEntry(project))).toBe(entry);
});

test("a start script's flags are read in any order and spelling", () => {
  const words = fc.shuffledSubarray(["--port=1", "--bodyLimit '2'", "--include-raw", '"my fn.js"'], {
    minLength: 4,
  });
  const isRead = fc.property(words, (each) => {
    expect(
      upstreamStart(`FUNC_LOG_LEVEL=warn LIVENESS_URL=$X faas-js-runtime ${each.join(" ")} | cat`),
    ).toEqual({
      file: "my fn.js",
      settings: { FUNC_PORT: "1", FUNC_BODY_LIMIT: "2", FUNC_INCLUDE_RAW: "true", FUNC_LOG_LEVEL: "warn" },
    });
  });
  fc.assert(isRead, { seed: 6 });
});

test("upstream's keys get a warning in a project that would not read them", async () => {
  const own = recordingReporter();
  const project = await load({
    "func.yaml": "name: a\nport: 3000\n",
    "index.js": "export const a = Funq(f)",
  });
  upstreamLayers(project, findEntry(project), own);
  expect(own.warnings).toEqual([expect.stringContaining("func.yaml sets port")]);
});
