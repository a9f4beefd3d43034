import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import ignore from "ignore";
import { afterAll, expect, test } from "vitest";
import { createProject } from "../../func-cli/create/index.ts";
import { nameOf } from "../../func-cli/create/name.ts";
import { loadProject } from "../../func-cli/project/index.ts";
import { serviceName } from "../../func-cli/project/schema/values.ts";
import { func, REPOSITORY } from "../support/cli.ts";
import { makeDir, removeDir, tempDir } from "../support/temp.ts";

const root = makeDir({ "dist/func-cli/main.js": "", "dist/tools/link.js": "", "runtime/index.ts": "" });
for (const path of ["package.json", "templates"])
  cpSync(join(REPOSITORY, path), join(root, path), { recursive: true });
afterAll(() => removeDir(root));

async function create(dir, options = {}) {
  const said = [];
  const reporter = { step: (line) => said.push(line), warn: (line) => said.push(line), detail() {} };
  await createProject(dir, { template: "http", language: "typescript", root, reporter, ...options });
  return { said, reporter, read: (path) => readFileSync(join(dir, path), "utf8") };
}

test.each(["http", "cloudevents", "kafka"])("%s is a whole project in both languages", async (template) => {
  for (const [language, extension] of [
    ["typescript", "ts"],
    ["node", "js"],
  ]) {
    const dir = join(tempDir(), "a/My Shop");
    const { read, reporter, said } = await create(dir, { template, language });

    expect((await loadProject(dir, reporter)).config).toMatchObject({ name: "my-shop", runtime: language });
    expect(said).toEqual([]);
    expect(read("README.md")).toMatch(new RegExp(`^# my-shop\n.*src/index.${extension}`, "s"));
    const { dependencies, devDependencies } = JSON.parse(read("package.json"));
    expect(existsSync(join(dir, dependencies.funqy.replace(/^file:/, "")))).toBe(true);
    expect("kafkajs" in devDependencies).toBe(template === "kafka");
    const local = [".func/x", ".env", "func.local.yaml", ".bindings/db/key", "node_modules/x", "func.yaml"];
    expect(ignore().add(read(".gitignore")).filter(local)).toEqual(["func.yaml"]);
    if (language !== "node") continue;
    for (const file of ["src/index.js", `test/${readdirSync(join(dir, "test"))[0]}`])
      execFileSync(process.execPath, ["--check", join(dir, file)]);
  }
});

test.each(["true", "null", "no"])("a folder named %s gives that name as text", async (name) => {
  const dir = join(tempDir(), name);
  const { reporter } = await create(dir);
  expect((await loadProject(dir, reporter)).config.name).toBe(name);
});

test("the templates ask for the versions that we test with", () => {
  const all = (path) => {
    const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, path), "utf8"));
    return { ...dependencies, ...devDependencies, funqy: "" };
  };
  expect(all("package.json")).toMatchObject(all("templates/common/package.json"));
});

test("the packed copy has what the package ships, and no script to run", async () => {
  const dir = tempDir();
  const { read } = await create(dir);
  const archive = join(dir, JSON.parse(read("package.json")).dependencies.funqy.slice(5));
  const tar = (...args) => execFileSync("tar", args, { encoding: "utf8" });

  expect(tar("-tzf", archive)).toContain("package/dist/func-cli/main.js\n");
  expect(tar("-tzf", archive)).not.toMatch(/dist\/tools|runtime/);
  expect(JSON.parse(tar("-xzOf", archive, "package/package.json"))).not.toHaveProperty("scripts");
});

test.each([
  ["func.yaml", /already has func.yaml/],
  ["package.json", /already has package.json/],
  ["src/index.ts", /already has src\/index.ts/],
  ["test", /Could not write/],
])("an existing %s stops it, and the folder stays as it was", async (path, message) => {
  const dir = tempDir({ [path]: "mine" });
  const before = readdirSync(dir, { recursive: true });

  await expect(create(dir)).rejects.toThrow(message);
  expect(readdirSync(dir, { recursive: true })).toEqual(before);
  expect(readFileSync(join(dir, path), "utf8")).toBe("mine");
});

test("nothing is written through a dangling link", async () => {
  const dir = tempDir();
  symlinkSync(join(dir, "elsewhere"), join(dir, "func.yaml"));
  await expect(create(dir)).rejects.toThrow(/already has func.yaml/);
  expect(readdirSync(dir)).toEqual(["func.yaml"]);
});

test("a new repository keeps its README and .gitignore", async () => {
  const { read, said } = await create(tempDir({ "README.md": "mine", ".gitignore": "mine" }));
  expect([read("README.md"), read(".gitignore")]).toEqual(["mine", "mine"]);
  expect(said.join("\n")).toMatch(/Kept your .gitignore.*\.env func.local.yaml/);
});

test.each([
  ["OrderService", "order-service"],
  ["Café_2.0/", "cafe-2-0"],
  ["2fa", "fn-2fa"],
  ["注文", "function"],
])("the folder %s is named %s", (dir, name) => expect(nameOf(dir)).toBe(name));

test("every folder gives a valid name", () => {
  const folders = fc.oneof(fc.string({ size: "medium" }), fc.string({ unit: "binary" }));
  fc.assert(
    fc.property(folders, (dir) => serviceName.safeParse(nameOf(dir)).success),
    { seed: 7, numRuns: 500 },
  );
});

test("func init prints the path and the next steps", async () => {
  const cwd = tempDir();
  const { stdout, stderr } = await func(["init", "Ann's shop", "-t", "cloudevents"], { cwd });
  expect(stdout).toBe(`${join(cwd, "Ann's shop")}\n`);
  expect(stderr).toMatch(/Created ann-s-shop.*cd 'Ann'\\''s shop'\n {2}npm install.*--create-missing/s);
});

test.each([
  ["-t grpc", /http, cloudevents, kafka/],
  ["-l go", /"go".*typescript and node/s],
  ["-r https://example.com/t", /--repository.*built in/s],
])("func create %s is refused", async (flags, message) => {
  const cwd = tempDir();
  expect(await func(["create", ...flags.split(" ")], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
  expect(readdirSync(cwd)).toEqual([]);
});
