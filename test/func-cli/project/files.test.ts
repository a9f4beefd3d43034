import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { findEntry, loadProject, rememberDeploy } from "../../../func-cli/project/index.ts";
import { setText } from "../../../func-cli/project/yaml-edit.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { tempDir } from "../../support/temp.ts";

const digest = `sha256:${"b".repeat(64)}`;
const deployed = { deployedNamespace: "shop", image: `ghcr.io/acme/f@${digest}` };
const load = (files) => loadProject(tempDir(files), recordingReporter());

test.each<[string, (text: string) => Buffer]>([
  ["UTF-8", (text) => Buffer.from(text)],
  ["a BOM and CRLF", (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`)],
  ["CR", (text) => Buffer.from(text.replaceAll("\n", "\r"))],
  ["UTF-16LE", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["UTF-16BE with no BOM", (text) => Buffer.from(text, "utf16le").swap16()],
])("a file in %s is read, and edited in place", async (_, save) => {
  const project = await load({
    "func.yaml": save("# café\nname:   f # mine\nimageDigest: # last\ndeploy: {image: 'old',  namespace: x}"),
  });
  expect(project.config.deploy.image).toBe("old");
  await rememberDeploy(project, { ...deployed, registry: "ghcr.io/acme", namespace: "no" });
  expect(readFileSync(project.file)).toEqual(
    save(`# café\nname:   f # mine\nregistry: ghcr.io/acme\nnamespace: "no"\nimageDigest: ${digest} # last
deploy: {image: '${deployed.image}',  namespace: shop}`),
  );
});

test("a legacy code page and a missing file are named", async () => {
  await expect(load({ "func.yaml": Buffer.from("name: f\n# café", "latin1") })).rejects.toThrow(
    ":2: this is not UTF-8",
  );
  await expect(load({ "func.yml": "" })).rejects.toMatchObject({ hint: "Rename func.yml to func.yaml." });
});

test("nothing is written when nothing changes", async () => {
  const project = await load({ "func.yaml": "name: f\nnamespace: shop\n" });
  const before = statSync(project.file);
  await rememberDeploy(project, { ...deployed, namespace: "shop" });
  expect(statSync(project.file)).toMatchObject({ ino: before.ino, mtimeMs: before.mtimeMs });
});

test("an edit keeps a link and the file's mode", async () => {
  const dir = tempDir({ "real.yaml": "name: f\n" });
  chmodSync(join(dir, "real.yaml"), 0o640);
  symlinkSync("real.yaml", join(dir, "func.yaml"));
  await rememberDeploy(await loadProject(dir, recordingReporter()), { ...deployed, namespace: "shop" });
  expect(readFileSync(join(dir, "real.yaml"), "utf8")).toBe("name: f\nnamespace: shop\n");
  expect(lstatSync(join(dir, "func.yaml")).isSymbolicLink()).toBe(true);
  expect(statSync(join(dir, "real.yaml")).mode & 0o777).toBe(0o640);
  expect(readdirSync(dir)).toHaveLength(2);
});

test("an edit sets one key, whatever the layout and the text", () => {
  const layouts = [
    "name: f",
    "{name: f,}",
    '{"name":"f"}',
    "  name: f\n",
    "k:\nname: f",
    "k: >-\n  a\nname: f",
    "k: 'a'",
  ];
  fc.assert(
    fc.property(fc.constantFrom(...layouts), fc.string(), (source, k) => {
      expect(parse(setText(source, ["k"], k, "file"))).toEqual({ ...parse(source), k });
    }),
    { seed: 7, numRuns: 150 },
  );
  expect(() => setText("k: &a x\nother: *a", ["k"], "y", "file")).toThrow("without changing something else");
});

test.each([
  ["src/index.ts", { "index.js": "" }],
  ["index.mjs", { "package.json": '{"main":"lib/a.js"}', "lib/a.js": "" }],
  ["lib/a.js", { "package.json": '\uFEFF{"main":"lib/a"}' }],
  ["x/y.ts", { "func.yaml": "name: f\nbuild: { entry: x\\y.ts }", "index.ts": "" }],
])("finds the entry %s", async (entry, files) => {
  const project = await load({ "func.yaml": "name: f", [entry]: "", ...files });
  expect(findEntry(project)).toBe(join(project.dir, entry));
});

test("says where it looked for an entry", async () => {
  const project = await load({ "func.yaml": "name: f" });
  expect(() => findEntry(project)).toThrow("src/index.*");
});
