import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { writeFiles } from "../../../../func-cli/bundle/folder.ts";
import { type Files, tempDir } from "../../../support/temp.ts";
import { elf, machO, pe } from "./binaries.ts";
import { ALPINE, ARM64, pkg, ship, X64 } from "./rig.ts";

const withFiles = (files: Files) => tempDir(pkg("node_modules/a", {}, files));

test("native addons and worker files ship with their dependencies, and not for another CPU", async () => {
  const dir = tempDir({
    ...pkg("node_modules/addon", {}, { "index.js": 'require("./addon.node")', "addon.node": elf("x64") }),
    ...pkg(
      "node_modules/threads",
      { dependencies: { answer: "1" } },
      {
        "index.js": 'new (require("worker_threads").Worker)(__dirname + "/worker.js")',
        "worker.js": 'console.log(require("answer"))',
      },
    ),
    ...pkg("node_modules/answer", {}, { "index.js": 'module.exports = "42"' }),
  });
  const { files, paths } = await ship(dir, ["addon", "threads"]);
  expect(paths).toContain("addon/addon.node");
  const cwd = tempDir();
  await writeFiles(files, cwd);
  expect(execFileSync(process.execPath, ["-e", "require('threads')"], { cwd }).toString()).toBe("42\n");
  await expect(ship(dir, ["addon", "threads"], ARM64)).rejects.toMatchObject({
    message: "addon@1.0.0 has no binary for linux/arm64 (glibc): addon.node is built for linux/x64 (glibc).",
    hint: expect.stringContaining("npm rebuild addon"),
  });
});

test.each([
  ["darwin/arm64", machO("arm64")],
  ["win32/x64", pe()],
  ["linux/x64 (musl)", elf("x64", ["libc.musl-x86_64.so.1"])],
])("an addon for %s is refused", async (builtFor, bytes) => {
  await expect(ship(withFiles({ "a.node": bytes }), ["a"])).rejects.toThrow(`built for ${builtFor}`);
});

test("of many prebuilds, only the machine's ships", async () => {
  const dir = withFiles({
    "1.node": elf("x64"),
    "2.node": elf("arm64"),
    "3.node": machO("x64"),
    "4.dll": pe(),
  });
  expect((await ship(dir, ["a"], ARM64)).paths).toEqual(["a/2.node", "a/package.json"]);
});

test("a program fetched for this computer is refused for another, but a Windows helper only warns", async () => {
  const fetched = { linux: elf(process.arch as "x64", []), darwin: machO("x64", "arm64") }[
    process.platform as string
  ]!;
  await expect(ship(withFiles({ tool: fetched }), ["a"], { ...X64, cpu: "s390x" })).rejects.toThrow(
    "tool is built for",
  );
  expect((await ship(withFiles({ "tool.exe": pe() }), ["a"])).warnings).toEqual([
    expect.stringContaining("tool.exe"),
  ]);
});

test("a package's own os field is believed", async () => {
  const dir = tempDir(pkg("node_modules/a", { os: ["!linux"] }));
  await expect(ship(dir, ["a"])).rejects.toThrow("a@1.0.0 does not run on linux/x64");
});

const platformPackage = (name: string, cpu: string, libc: string) =>
  pkg(`node_modules/${name}`, { os: ["linux"], cpu: [cpu], libc: [libc] });
const owner = (...names: string[]) =>
  pkg("node_modules/a", { optionalDependencies: Object.fromEntries(names.map((name) => [name, "1.0.0"])) });

test.each([
  ["@i/a-linux-x64", "@i/a-linuxmusl-x64", "@i/a-linux-arm64"],
  ["a-linux-x64-gnu", "a-linux-x64-musl", "a-linux-arm64-gnu"],
  ["@a/linux-x64-glibc", "@a/linux-x64-musl", "@a/linux-arm64-glibc"],
])("platform packages named like %s are chosen by machine", async (glibc, musl, arm) => {
  const onlyGlibc = { ...owner(glibc, musl, arm), ...platformPackage(glibc, "x64", "glibc") };
  const both = tempDir({ ...onlyGlibc, ...platformPackage(musl, "x64", "musl") });
  const namesFor = async (machine = X64) =>
    (await ship(both, ["a"], machine)).packages.map(({ name }) => name).sort();
  expect(await namesFor(X64)).toEqual(["a", glibc].sort());
  expect(await namesFor(ALPINE)).toEqual(["a", musl].sort());
  await expect(ship(tempDir(onlyGlibc), ["a"], ALPINE)).rejects.toThrow(`needs ${musl} to run`);
  await expect(ship(both, ["a"], ARM64)).rejects.toThrow(`needs ${arm} to run`);
});

test.each([
  ["package-lock.json", "npm install --no-save --force a-linux-arm64@1.0.0 a-linux-s390x@1.0.0"],
  [
    "pnpm-lock.yaml",
    "pnpm install --os=current --os=linux --cpu=current --cpu=arm64 --cpu=s390x --libc=current --libc=glibc",
  ],
])("beside %s, the install command keeps what was added for another platform", async (lockfile, command) => {
  const dir = tempDir({
    [lockfile]: "",
    ...owner("a-linux-arm64", "a-linux-s390x"),
    ...platformPackage("a-linux-s390x", "s390x", "glibc"),
  });
  await expect(ship(dir, ["a"], ARM64)).rejects.toMatchObject({ hint: expect.stringContaining(command) });
});

test("an addon compiled on installation stands in for a platform package", async () => {
  const dir = tempDir({ ...owner("a-linux-x64"), "node_modules/a/build/a.node": elf("x64") });
  expect((await ship(dir, ["a"])).paths).toContain("a/build/a.node");
});
