import { expect, test } from "vitest";
import { bundleOf, failureOf, tempClient, tempRegistry } from "../../support/oci/client.ts";
import { type MemoryRegistry, refusal } from "../../support/oci/memory-registry.ts";
import { MEDIA_TYPES } from "../../support/oci/tiny-base.ts";

const uploads = ({ calls }: MemoryRegistry) =>
  calls.filter(({ method, url }) => method === "PUT" && url.includes("/blobs/"));
const baseLayer = (registry: MemoryRegistry) => registry.manifest("base/node", "latest").layers[0].digest;
const downloads = (registry: MemoryRegistry) =>
  registry.calls.filter(({ method, url }) => method === "GET" && url.endsWith(baseLayer(registry)));

test.each(["oci", "v2s2"] as const)("a %s base gives one manifest with only OCI types", async (format) => {
  const registry = await tempRegistry();
  const image = await tempClient().publish(registry.seedBase({ format }), `${registry.host}/fn`);
  const { manifest, config, layer } = MEDIA_TYPES.oci;
  expect(registry.manifest("fn", "latest")).toEqual(registry.manifest("fn", image.digest));
  expect(registry.manifest("fn", "latest")).toMatchObject({
    mediaType: manifest,
    config: { mediaType: config },
    layers: [{ mediaType: layer }, { mediaType: layer }],
  });
});

test("several platforms give an index whose images share the function's layer", async () => {
  const registry = await tempRegistry();
  const platforms = ["linux/amd64", "linux/arm64/v8"];
  await tempClient().publish(registry.seedBase({ platforms }), `${registry.host}/fn:1`, { platforms });
  expect(registry.manifest("fn", "1")).toMatchObject({
    mediaType: MEDIA_TYPES.oci.index,
    manifests: [
      { platform: { architecture: "amd64" } },
      { platform: { architecture: "arm64", variant: "v8" } },
    ],
  });
  expect(uploads(registry)).toHaveLength(3);
});

test("base layers on the same registry are mounted, not downloaded", async () => {
  const registry = await tempRegistry();
  await tempClient().publish(registry.seedBase(), `${registry.host}/fn`);
  expect(registry.blob("fn", baseLayer(registry))).toBeDefined();
  expect(downloads(registry)).toEqual([]);
});

test.each([401, 400, 500])("a mount that gets %i becomes an upload", async (status) => {
  const registry = await tempRegistry();
  registry.intercept = ({ url }) => (url.includes("mount=") ? refusal(status, "DENIED") : undefined);
  await tempClient().publish(registry.seedBase(), `${registry.host}/fn`);
  expect(uploads(registry)).toHaveLength(3);
});

test("base layers are copied to another registry once, and an edit uploads only what changed", async () => {
  const [source, target] = [await tempRegistry(), await tempRegistry()];
  const publish = (code: string) =>
    tempClient().publish(source.seedBase(), `${target.host}/fn`, { bundle: bundleOf({ "index.cjs": code }) });
  const counts = [];
  for (const code of ["1", "1", "2"]) counts.push(await publish(code).then(() => uploads(target).length));
  expect(counts).toEqual([3, 3, 5]);
  expect(downloads(source)).toHaveLength(1);
});

test("a corrupt base layer is blamed on its source, and no tag is written", async () => {
  const [source, target] = [await tempRegistry(), await tempRegistry()];
  const base = source.seedBase();
  const body = Buffer.alloc(source.blob("base/node", baseLayer(source))!.length);
  source.intercept = ({ url }) => (url.endsWith(baseLayer(source)) ? { status: 200, body } : undefined);
  const error = await failureOf(tempClient().publish(base, `${target.host}/fn`));
  expect(error.message).toContain(`${source.host} sent content that does not match`);
  expect(target.manifest("fn", "latest")).toBeUndefined();
});

test("a destination pinned to another digest is refused", async () => {
  const registry = await tempRegistry();
  const push = tempClient().publish(registry.seedBase(), `${registry.host}/fn@sha256:${"0".repeat(64)}`);
  expect((await failureOf(push)).hint).toContain("no digest");
  expect(uploads(registry)).toEqual([]);
});

test("a registry that rewrites the manifest is an error, since the digest would not pull", async () => {
  const registry = await tempRegistry();
  const headers = { "docker-content-digest": `sha256:${"0".repeat(64)}` };
  registry.intercept = ({ url }) => (url.includes("/fn/manifests/") ? { status: 201, headers } : undefined);
  const error = await failureOf(tempClient().publish(registry.seedBase(), `${registry.host}/fn`));
  expect(error.message).toContain("stored the image as sha256:000");
});
