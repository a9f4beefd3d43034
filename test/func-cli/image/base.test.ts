import { expect, test } from "vitest";
import { resolveBase } from "../../../func-cli/image/index.ts";
import { failureOf, tempClient, tempRegistry } from "../../support/oci/client.ts";

const platforms = ["unknown/unknown", "linux/arm64/v8", "linux/amd64/v3", "linux/amd64"];
const resolve = (reference: string, wanted?: string[]) =>
  resolveBase({ reference, platforms: wanted, registries: tempClient().registries });

test.each(["oci", "v2s2"] as const)(
  "plain linux/amd64 is the default choice in a %s index",
  async (format) => {
    const registry = await tempRegistry();
    const { images } = await resolve(registry.seedBase({ format, platforms }));
    expect(images.map(({ digest }) => digest)).toEqual([
      registry.manifest("base/node", "latest").manifests[3].digest,
    ]);
    expect(registry.calls.filter(({ url }) => url.includes(images[0]!.layers[0]!.digest))).toEqual([]);
  },
);

test("platforms are resolved once each, in one order", async () => {
  const base = (await tempRegistry()).seedBase({ platforms });
  const { images } = await resolve(base, ["linux/arm64", "linux/amd64", "linux/arm64/v8"]);
  expect(images.map(({ config }) => config.platform.architecture)).toEqual(["amd64", "arm64"]);
});

test.each([
  [{ platforms }, "linux/s390x", "has no linux/s390x; it has linux/arm64/v8, linux/amd64/v3, linux/amd64."],
  [{ platforms: ["linux/arm64"] }, "linux/amd64", "has no linux/amd64; it has linux/arm64."],
  [{}, "windows/amd64", '"windows/amd64" is not a platform'],
  [{ layerType: "application/x-chart" }, "linux/amd64", "a layer of type application/x-chart"],
])("the base %j is refused for %s", async (seed, platform, message) => {
  const base = (await tempRegistry()).seedBase(seed);
  expect((await failureOf(resolve(base, [platform]))).message).toContain(message);
});

test("a missing base is named", async () => {
  const { host } = await tempRegistry();
  const error = await failureOf(resolve(`${host}/nothing:1`));
  expect(error.message).toContain(`${host}/nothing:1 does not exist`);
  expect(error.hint).toContain("--base-image");
});

test.each(["<html>", '{"schemaVersion":1}', '{"schemaVersion":2,"config":{"digest":"../x"}}'])(
  "%s is not taken for a manifest",
  async (body) => {
    const registry = await tempRegistry();
    registry.intercept = () => ({ status: 200, body });
    expect((await failureOf(resolve(`${registry.host}/base`))).message).toContain("cannot be a base image");
  },
);

test.each(["/manifests/sha256:", "/blobs/"])("altered content under %s is refused", async (path) => {
  const registry = await tempRegistry();
  registry.intercept = ({ url }) => (url.includes(path) ? { status: 200, body: "{}" } : undefined);
  const error = await failureOf(resolve(registry.seedBase({ platforms })));
  expect(error.message).toContain("does not match its digest");
});
