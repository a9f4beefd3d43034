import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { createGzip } from "node:zlib";
import { expect, test, vi } from "vitest";
import { Cache } from "../../../func-cli/image/cache/index.ts";
import { createLayer } from "../../../func-cli/image/layer.ts";
import { blobOf, digestOf } from "../../../func-cli/registry/oci.ts";
import { failureOf } from "../../support/oci/client.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { tempDir } from "../../support/temp.ts";

vi.mock("node:zlib", async (original) => {
  const zlib = await original<typeof import("node:zlib")>();
  return { ...zlib, createGzip: vi.fn(zlib.createGzip) };
});

const SIZE = 600_000;

function project(limit?: number) {
  const dir = tempDir({ large: randomBytes(SIZE) });
  const source = join(dir, "large");
  const folder = join(dir, ".func/cache");
  const cache = new Cache(dir, recordingReporter(), limit);
  const layer = () => createLayer("/app", [{ path: "large", part: "assets", source, size: SIZE }], cache);
  const entries = (ending = "") =>
    readdirSync(folder)
      .filter((name) => name.endsWith(ending))
      .map((name) => join(folder, name));
  /** Builds and reads the layer, and counts how often that compressed it. */
  async function build() {
    vi.mocked(createGzip).mockClear();
    const { digest, open } = await layer();
    expect(digestOf(await buffer(open()))).toBe(digest);
    return { digest, compressed: vi.mocked(createGzip).mock.calls.length };
  }
  return { dir, source, folder, cache, layer, entries, build };
}

test("a large layer is compressed once, and deleting the cache changes nothing", async () => {
  const { dir, build } = project();
  const { digest, compressed } = await build();
  expect(compressed).toBe(1);
  expect(readFileSync(join(dir, ".func/.gitignore"), "utf8")).toBe("*\n");
  expect(await build()).toEqual({ digest, compressed: 0 });
  rmSync(join(dir, ".func"), { recursive: true });
  expect(await build()).toEqual({ digest, compressed: 1 });
});

test("a layer that nobody opens needs no blob on disk", async () => {
  const { build, entries, layer } = project();
  const { digest } = await build();
  rmSync(entries(".blob")[0]!);
  vi.mocked(createGzip).mockClear();
  expect((await layer()).digest).toBe(digest);
  expect(createGzip).not.toHaveBeenCalled();
  expect(await build()).toEqual({ digest, compressed: 1 });
});

test("an edit that keeps a file's size and time is noticed", async () => {
  const { source, build } = project();
  utimesSync(source, 1000, 1000);
  const { digest } = await build();
  writeFileSync(source, randomBytes(SIZE));
  utimesSync(source, 1000, 1000);
  expect((await build()).digest).not.toBe(digest);
});

const flipped = (bytes: Buffer) => Buffer.from(bytes).fill(bytes[30] === 0x61 ? 0x62 : 0x61, 30, 31);
const DAMAGE = { flipped, cut: (bytes: Buffer) => bytes.subarray(0, 50), emptied: () => "" };

test.each([".blob", ".json"].flatMap((kind) => Object.keys(DAMAGE).map((damage) => [kind, damage])))(
  "a %s entry that is %s is rebuilt",
  async (kind, damage) => {
    const { build, entries } = project();
    const { digest } = await build();
    const [file = ""] = entries(kind);
    writeFileSync(file, DAMAGE[damage as keyof typeof DAMAGE](readFileSync(file)));
    expect(await build()).toEqual({ digest, compressed: 1 });
    expect(await build()).toEqual({ digest, compressed: 0 });
  },
);

test("where the cache cannot be written, the layer is the same", async () => {
  const { dir, build } = project();
  const { digest } = await build();
  rmSync(join(dir, ".func"), { recursive: true });
  writeFileSync(join(dir, ".func"), "");
  expect(await build()).toEqual({ digest, compressed: 2 });
});

test("a file that changes before its layer is sent fails the build, and is not kept", async () => {
  const { source, layer, entries } = project();
  const { open } = await layer();
  rmSync(entries(".blob")[0]!);
  writeFileSync(source, randomBytes(SIZE));
  expect((await failureOf(buffer(open()))).message).toContain("changed while");
  expect(entries()).toEqual(entries(".json"));
});

test("the least recently used entries and abandoned drafts go, and no other file", async () => {
  const { cache, folder, entries } = project(25_000);
  const blobs = [1, 2, 3].map(() => blobOf("", randomBytes(10_000)));
  const fileOf = (index: number) => join(folder, `${blobs[index]!.digest.slice(7)}.blob`);
  const use = (index: number) => buffer(cache.keeping(blobs[index]!).open());
  await use(0);
  await use(1);
  const [abandoned, live, foreign] = ["blob.0123456789ab.tmp", "blob.ba9876543210.tmp", "notes"].map((name) =>
    join(folder, name),
  );
  for (const file of [abandoned!, live!, foreign!]) writeFileSync(file, "");
  for (const [time, file] of [abandoned!, foreign!, fileOf(0), fileOf(1)].entries())
    utimesSync(file, time, time);
  await use(0);
  await use(2);
  await buffer(cache.keeping(blobOf("", randomBytes(30_000))).open());
  expect(entries().sort()).toEqual([fileOf(0), fileOf(2), live, foreign].sort());
  expect(statSync(fileOf(2)).size).toBe(10_000);
});

test("a small layer leaves the disk alone", async () => {
  const { dir, cache } = project();
  await createLayer("/app", [{ path: "a", part: "function", contents: randomBytes(100_000) }], cache);
  expect(existsSync(join(dir, ".func"))).toBe(false);
});
