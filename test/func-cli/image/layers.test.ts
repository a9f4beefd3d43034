import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { extract } from "tar-stream";
import { expect, test } from "vitest";
import type { BundleFile, Part } from "../../../func-cli/bundle/types.ts";
import { assembleImage, resolveBase } from "../../../func-cli/image/index.ts";
import { createLayer } from "../../../func-cli/image/layer.ts";
import { tarOf } from "../../../func-cli/image/tar.ts";
import { failureOf, tempClient, tempRegistry } from "../../support/oci/client.ts";
import { MEDIA_TYPES } from "../../support/oci/tiny-base.ts";
import { tempDir } from "../../support/temp.ts";

const file = (part: Part, text: string): BundleFile => ({ path: part, part, contents: Buffer.from(text) });

test("each part that has files is a layer, and platforms share those that are equal", async () => {
  const platforms = ["linux/amd64", "linux/arm64"];
  const reference = (await tempRegistry()).seedBase({ platforms });
  const { images } = await resolveBase({ reference, platforms, registries: tempClient().registries });
  const contents = images.map((base) => {
    const files = [file("function", "f"), file("packages", base.digest), file("dependencies", "d")];
    return { base, bundle: { main: "function", files, packages: [] } };
  });
  const [amd, arm] = (await assembleImage(contents, { labels: {} })).children.map(({ blobs }) => blobs);
  const { history } = JSON.parse(String(await buffer(amd!.at(-1)!.open())));
  expect(history.slice(1).map(({ created_by }: any) => created_by)).toEqual(
    ["packages", "dependencies", "function"].map((part) => `func build: ${part}`),
  );
  expect(amd!.map(({ digest }, at) => digest === arm![at]!.digest)).toEqual([
    false,
    false,
    true,
    true,
    false,
  ]);
});

test.each(["oci", "v2s2"] as const)(
  "from a %s index that starts with an attestation, one platform is one manifest of one family",
  async (format) => {
    const registry = await tempRegistry();
    const base = registry.seedBase({
      format,
      platforms: ["unknown/unknown", "linux/arm64/v8", "linux/amd64"],
    });
    const client = tempClient();
    await client.publish(base, `${registry.host}/fn:one`, { platforms: ["linux/arm64"] });
    await client.publish(base, `${registry.host}/fn:two`, { platforms: ["linux/arm64", "linux/amd64"] });

    const [one, two] = ["one", "two"].map((tag) => registry.manifest("fn", tag));
    expect([one.mediaType, two.mediaType]).toEqual([MEDIA_TYPES.oci.manifest, MEDIA_TYPES.oci.index]);
    expect(JSON.parse(String(registry.blob("fn", one.config.digest))).architecture).toBe("arm64");
    const children = two.manifests.map(({ digest }: any) => registry.manifest("fn", digest));
    expect(children[1]).toEqual(one);
    const types = JSON.stringify([two, children]).match(/application\/[^"]+/g);
    expect(new Set(types)).toEqual(new Set(Object.values(MEDIA_TYPES.oci)));
  },
);

test("any path and executable bit come back out of a layer", async () => {
  const name = fc.string({
    unit: fc.constantFrom(..."aZ é日😀=\n"),
    minLength: 1,
    maxLength: 120,
    size: "max",
  });
  const ascii = fc.integer({ min: 1, max: 160 }).map((length) => "x".repeat(length));
  const paths = fc
    .array(fc.oneof(name, ascii), { minLength: 1, maxLength: 4 })
    .map((parts) => parts.join("/"));
  const roundTrip = fc.asyncProperty(paths, fc.boolean(), async (path, isExecutable) => {
    const layer = await createLayer("/app", [{ ...file("assets", "text"), path, isExecutable }]);
    const reader = extract();
    reader.end(gunzipSync(await buffer(layer.open())));
    const entries = [];
    for await (const entry of reader)
      entries.push([entry.header.name, entry.header.mode, String(await buffer(entry))]);
    expect(entries.at(-1)).toEqual([`app/${path}`, isExecutable ? 0o755 : 0o644, "text"]);
  });
  await fc.assert(roundTrip, { seed: 4, numRuns: 100 });
});

test("a file gives the same layer from disk as from memory", async () => {
  const contents = Buffer.from(randomBytes(400_000).toString("hex"));
  const source = join(tempDir({ a: contents }), "a");
  const copied = await createLayer("/app", [{ path: "a", part: "assets", source, size: contents.length }]);
  expect((await createLayer("/app", [{ path: "a", part: "assets", contents }])).digest).toBe(copied.digest);
});

test.each([
  ["a", 2, "changed while"],
  ["a", 4, "changed while"],
  ["a", 400_000, "changed while"],
  ["gone", 3, "Cannot read"],
  ["gone", 400_000, "Cannot read"],
])("the file %s, listed with %i bytes, fails by name", async (path, size, message) => {
  const source = join(tempDir({ a: "abc" }), path);
  const error = await failureOf(createLayer("/app", [{ path, part: "assets", source, size }]));
  expect(error.message).toContain(message);
  expect(error.message).toContain(source);
});

test("a tar reads no further ahead than its reader, and closes its source when that stops", async () => {
  const chunk = Buffer.alloc(64 * 1024);
  let produced = 0;
  let isClosed = false;
  function* open() {
    try {
      for (; produced < 1000; produced++) yield chunk;
    } finally {
      isClosed = true;
    }
  }
  let consumed = 0;
  for await (const _ of tarOf([{ name: "a", size: 1000 * chunk.length, open }])) {
    await new Promise(setImmediate);
    if (++consumed === 50) break;
  }
  await expect.poll(() => isClosed).toBe(true);
  expect(produced).toBeLessThan(60);
});
