import { randomBytes } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { digestOf } from "../../../func-cli/registry/oci.ts";
import { func, startFunc, tempProject } from "../../support/cli.ts";
import { tempDir } from "../../support/temp.ts";
import { ECHO, expectShortFailure, registryWithBase } from "./fixtures.ts";

const WITH_ZOD = `${ECHO}import * as z from "zod";\nexport const check = Funq((input) => z.string().parse(input));\n`;
const INCLUDING = "name: sample\nbuild:\n  include: [data]\n";
const json = (...path: string[]) => JSON.parse(readFileSync(join(...path), "utf8"));

test("equal sources give an equal tar in any folder, zone and umask, with no registry set", async () => {
  const { base } = await registryWithBase();
  const files = { "index.ts": WITH_ZOD, "func.yaml": INCLUDING, "data/é.txt": "text" };
  const [first, second] = [tempProject(files), tempProject(files)];
  chmodSync(join(second, "data/é.txt"), 0o600);
  utimesSync(join(second, "data/é.txt"), 5, 5);
  const args = ["build", ...base, "--tar", "out/image.tar"];
  const one = await func(args, { cwd: first });
  const umask = process.umask(0o077);
  const building = func(args, { cwd: second, env: { TZ: "Asia/Tokyo", LANG: "tr_TR.UTF-8" } });
  process.umask(umask);
  expect(one.lastLine).toMatch(/^dev\.local\/sample@sha256:/);
  expect((await building).lastLine).toBe(one.lastLine);
  const [a, b] = [first, second].map((dir) => digestOf(readFileSync(join(dir, "out/image.tar"))));
  expect(a).toBe(b);
});

test("an edit uploads the function's layer alone, and SOURCE_DATE_EPOCH dates the image", async () => {
  const { registry, base } = await registryWithBase();
  const cwd = tempProject({ "index.ts": WITH_ZOD, "func.yaml": INCLUDING, "data/a": randomBytes(400_000) });
  const push = () =>
    func(["build", "--push", "-r", registry.host, ...base], { cwd, env: { SOURCE_DATE_EPOCH: "86400" } });
  await push();
  const before = registry.manifest("sample", "latest");
  registry.calls.length = 0;
  writeFileSync(join(cwd, "index.ts"), `${WITH_ZOD}export const one = Funq(() => 1);\n`);
  await push();
  const { layers, config } = registry.manifest("sample", "latest");
  expect(layers.filter(({ digest }: any, at: number) => digest !== before.layers[at].digest)).toHaveLength(1);
  expect(Buffer.concat(registry.calls.map(({ body }) => body)).length).toBeLessThan(100_000);
  expect(JSON.parse(String(registry.blob("sample", config.digest))).created).toBe("1970-01-02T00:00:00Z");
});

test("a layout in func.yaml is relative to the project, and in the flag to the current folder", async () => {
  const { base } = await registryWithBase();
  const project = tempProject({
    "index.ts": ECHO,
    "func.yaml": "name: a\nbuild:\n  baseImage: oci:Base:latest\n",
  });
  await func(["build", ...base, "--oci-layout", "Base"], { cwd: project });
  const build = (...args: string[]) =>
    func(["build", "-p", project, "--tar", "a.tar", ...args], { cwd: tempDir() });
  const [inFile, inFlag] = await Promise.all([build(), build("--base-image", "oci:Base")]);
  expect(inFile.code).toBe(0);
  expectShortFailure(inFlag, /Base is not an OCI layout/);
});

test("--sbom writes what a folder holds, and for an index names each base", async () => {
  const { registry } = await registryWithBase();
  const platforms = ["linux/amd64", "linux/arm64"];
  const cwd = tempProject({ "index.ts": WITH_ZOD });
  await func(["build", "--out", "out", "--sbom", "bom.json", "--platform", "linux/arm64"], { cwd });
  expect(json(cwd, "bom.json")).toEqual(json(cwd, "out/funqy.cdx.json"));
  expect(json(cwd, "bom.json").components).toContainEqual(expect.objectContaining({ name: "zod" }));

  const base = ["--base-image", registry.seedBase({ platforms }), "--platform", platforms.join()];
  await func(["build", ...base, "--sbom", "bom.json"], { cwd });
  expect(json(cwd, "bom.json").components.filter(({ type }: any) => type === "container")).toHaveLength(2);
});

test.each([
  ["--out out --tar a.tar", /no image for --tar/],
  ["--out out --platform linux/amd64,linux/arm64", /one platform/],
  ["--tar index.ts", /did not write it/],
  ["--tar a --sbom a", /same path/],
  ["--tar a --push", /no registry is set/],
])("build %s is refused, and writes nothing", async (args, message) => {
  const { base } = await registryWithBase();
  const cwd = tempProject({ "index.ts": ECHO }, []);
  expectShortFailure(await func(["build", ...base, ...args.split(" ")], { cwd }), message);
  expect(readdirSync(cwd).sort()).toEqual(["func.yaml", "index.ts"]);
});

test("a killed build, then two at once, leave only sound cache entries", async () => {
  const { base } = await registryWithBase();
  const cwd = tempProject({ "index.ts": ECHO, "func.yaml": INCLUDING, "data/a": randomBytes(16_000_000) });
  const cache = join(cwd, ".func/cache");
  const names = (ending: string) =>
    (existsSync(cache) ? readdirSync(cache) : []).filter((name) => name.endsWith(ending));
  const args = (tar: string) => ["build", ...base, "--tar", tar];

  const killed = startFunc(args("a.tar"), { cwd });
  await expect.poll(() => names(".tmp"), { interval: 5, timeout: 20_000 }).not.toEqual([]);
  killed.child.kill("SIGKILL");
  expect((await killed.ended).code).toBeNull();

  const [a, b] = await Promise.all(["a.tar", "b.tar"].map((tar) => func(args(tar), { cwd })));
  expect(a).toMatchObject({ code: 0, stdout: b!.stdout });
  expect(names(".blob").length).toBeGreaterThan(1);
  for (const name of names(".blob"))
    expect(`${digestOf(readFileSync(join(cache, name))).slice(7)}.blob`).toBe(name);
});
