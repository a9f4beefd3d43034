import { expect, test } from "vitest";
import { bundle } from "../../../func-cli/bundle/index.ts";
import { loadProject } from "../../../func-cli/project/index.ts";
import { startFunc, tempProject } from "../../support/cli.ts";

const PLAIN = 'import { Funq } from "funqy"; export const hello = Funq(() => "Hello");';
const OPTED_IN = `${PLAIN} import { openApi } from "funqy/openapi"; export const api = openApi({ title: "Mine" });`;
const reporter = { step() {}, detail() {}, warn() {} };

test.each(["knative", "lambda", "fetch"])("a %s bundle has OpenAPI only when opted in", async (target) => {
  const hasIt = async (code) => {
    const project = await loadProject(tempProject({ "index.ts": code }), reporter);
    const { files } = await bundle(project, { target, reporter });
    return files.some(({ contents }) => Buffer.from(contents).includes("/q/openapi"));
  };
  expect([await hasIt(PLAIN), await hasIt(OPTED_IN)]).toEqual([false, true]);
});

test.each([
  ["no export", { "index.ts": PLAIN }, "hello"],
  ["its own export", { "index.ts": OPTED_IN }, "Mine"],
  ["an upstream handler", { "index.js": "module.exports = { handle: () => 'Hello' };" }, "handle"],
])("func run serves the document of a project with %s", async (_, files, title) => {
  const { printed } = startFunc(["run", "--address", "127.0.0.1:0"], { cwd: tempProject(files) });
  const [url] = await printed(/^http:\/\/127\.0\.0\.1:\d+$/m);

  expect((await (await fetch(`${url}/q/openapi`)).json()).info.title).toBe(title);
  expect(await (await fetch(url)).text()).toContain("Hello");
});
