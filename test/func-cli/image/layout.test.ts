import { readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Cache } from "../../../func-cli/image/cache/index.ts";
import { resolveBase } from "../../../func-cli/image/index.ts";
import { archiveOutput } from "../../../func-cli/image/layout/archive.ts";
import { retried } from "../../../func-cli/image/layout/download.ts";
import { blobPath } from "../../../func-cli/image/layout/format.ts";
import { parseLayoutReference } from "../../../func-cli/image/layout/reference.ts";
import { layoutOutput } from "../../../func-cli/image/layout/write.ts";
import { sbomOutput } from "../../../func-cli/image/output.ts";
import { RegistryError } from "../../../func-cli/registry/errors.ts";
import { blobOf } from "../../../func-cli/registry/oci.ts";
import { parseReference } from "../../../func-cli/registry/reference.ts";
import { bundleOf, failureOf, tempClient, tempRegistry } from "../../support/oci/client.ts";
import { tempDir } from "../../support/temp.ts";

const NAME = parseReference("dev.local/fn:latest");

async function setUp(platforms = ["linux/amd64"]) {
  const [registry, client, dir] = [await tempRegistry(), tempClient(), tempDir()];
  const base = registry.seedBase({ platforms });
  const build = (code: string) => client.build(base, { platforms, bundle: bundleOf({ "index.cjs": code }) });
  const image = await build("1");
  const cache = new Cache(tempDir(), client.reporter);
  const layout = join(dir, "layout");
  const tar = join(dir, "image.tar");
  return {
    ...{ registry, dir, layout, tar, image, build, cache },
    toLayout: async (tag: string, built = image) =>
      (await layoutOutput(layout, { ...NAME, tag }, cache))(built),
    toTar: async (built = image) => (await archiveOutput(tar, NAME, cache))(built),
    resolve: (reference: string, wanted = platforms) =>
      resolveBase({ reference, relativeTo: dir, platforms: wanted, registries: client.registries }),
  };
}

test("a layout's only image, or a tag, or latest is the base", async () => {
  const { toLayout, resolve, image, build } = await setUp();
  const digest = async (reference: string) => (await resolve(reference)).images[0]!.digest;
  const other = await build("2");
  await toLayout("a");
  expect(await digest("oci:layout")).toBe(image.digest);
  await toLayout("b", other);
  expect((await failureOf(resolve("oci:layout"))).message).toContain('no tag "latest"; it has a, b');
  await toLayout("latest");
  await toLayout("latest", other);
  expect([await digest("oci:layout"), await digest("oci:layout:a")]).toEqual([other.digest, image.digest]);
});

test("platforms are found in a layout's nested index, and in index.json itself", async () => {
  const { toLayout, resolve, image, layout } = await setUp(["linux/amd64", "linux/arm64"]);
  const arm = async () => (await resolve("oci:layout", ["linux/arm64"])).images[0]!.digest;
  await toLayout("a");
  expect(await arm()).toBe(image.children[1]!.digest);
  writeFileSync(join(layout, "index.json"), image.bytes);
  expect(await arm()).toBe(image.children[1]!.digest);
});

test.each(["manifest", "config", "layer"] as const)(
  "a layout's altered or missing %s is refused",
  async (part) => {
    const { toLayout, resolve, image, layout } = await setUp();
    await toLayout("a");
    const { digest, size } = { manifest: image, config: image.blobs.at(-1)!, layer: image.blobs[0]! }[part];
    const read = async () => buffer((await resolve("oci:layout")).images[0]!.layers[0]!.open());
    writeFileSync(join(layout, blobPath(digest)), Buffer.alloc(size));
    expect((await failureOf(read())).message).toContain("does not match its digest");
    await toLayout("a");
    await read();
    rmSync(join(layout, blobPath(digest)));
    expect((await failureOf(read())).message).toContain("Cannot read the OCI layout");
  },
);

test.each([
  [{}, "is not an OCI layout"],
  [{ "index.json": "[]" }, "not an image index"],
  [{ "index.json": '{"schemaVersion":2,"manifests":[{"digest":"sha256:../../x"}]}' }, "no sha256 digest"],
])("the folder %j is no base", async (files, message) => {
  const work = resolveBase({ reference: `oci:${tempDir(files)}`, registries: tempClient().registries });
  expect((await failureOf(work)).message).toContain(message);
});

test("a layout's path and tag are read back as they were written", () => {
  const path = fc.stringMatching(/^(C:\\|\.\/|\/)[\w /.é@-]+$/);
  const tag = fc.option(fc.stringMatching(/^\w[\w./:-]*$/), { nil: undefined });
  const property = fc.property(path, tag, (path, tag) => {
    expect(parseLayoutReference(`oci:${path}${tag ? `:${tag}` : ""}`)).toEqual({ path, tag });
  });
  fc.assert(property, { seed: 4 });
  expect(["oci:", "oci::a", "oci:dir:"].map(parseLayoutReference)).toEqual([undefined, undefined, undefined]);
});

test("a base layer is downloaded once for any number of outputs, and a tar's bytes repeat", async () => {
  const { toLayout, toTar, tar, registry, image } = await setUp();
  await toTar();
  const first = readFileSync(tar);
  await toLayout("a");
  await toTar();
  expect(readFileSync(tar)).toEqual(first);
  expect(registry.calls.filter(({ url }) => url.endsWith(image.blobs[0]!.digest))).toHaveLength(1);
});

test("a download that breaks half-way goes on where it was", async () => {
  let attempts = 0;
  async function* open() {
    yield Buffer.from(attempts++ ? "abcd" : "ab");
    if (attempts === 1) throw new RegistryError("cut", { hint: "", code: "ECONNRESET", retryAfterMs: 0 });
    yield Buffer.from("ef");
  }
  expect(String(await buffer(retried({ ...blobOf("", Buffer.from("abcdef")), open }).open()))).toBe("abcdef");
});

test("a write that fails leaves the earlier tar and tag, and no draft", async () => {
  const { toLayout, toTar, tar, dir, resolve, image, build } = await setUp();
  await Promise.all([toLayout("a"), toTar()]);
  const before = readFileSync(tar);
  const next = await build("2");
  const open = () => {
    throw new Error("disk trouble");
  };
  const broken = { ...next, blobs: next.blobs.map((blob, at) => (at === 1 ? { ...blob, open } : blob)) };
  for (const write of [() => toTar(broken), () => toLayout("a", broken)])
    expect((await failureOf(write())).message).toContain("disk trouble");
  expect(readFileSync(tar)).toEqual(before);
  expect((await resolve("oci:layout:a")).images[0]!.digest).toBe(image.digest);
  expect(readdirSync(dir, { recursive: true }).join()).not.toContain(".tmp");
});

test("nothing that func build did not write is replaced", async () => {
  const { cache } = await setUp();
  const entry = { annotations: { "org.opencontainers.image.ref.name": "latest" } };
  const dir = tempDir({
    "mine/index.json": "{}",
    "base/oci-layout": "{}",
    "base/index.json": JSON.stringify({ schemaVersion: 2, manifests: [entry] }),
    file: '{ "bomFormat": "CycloneDX" }',
  });
  symlinkSync("file", join(dir, "link"));
  for (const path of ["mine", "base", "file", "link", "file/below"].map((name) => join(dir, name)))
    for (const output of [layoutOutput, archiveOutput, sbomOutput])
      expect((await failureOf(output(path, NAME, cache))).message).toContain(path);
});
