import { createHash } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { extract } from "tar-stream";
import { expect, onTestFinished, test, vi } from "vitest";
import { createLayer } from "../../../func-cli/image/layer.ts";
import { bundleOf, failureOf, tempClient, tempRegistry } from "../../support/oci/client.ts";

async function configOn(config: Record<string, unknown>, labels = {}) {
  const base = (await tempRegistry()).seedBase({ config });
  const image = await tempClient().build(base, { labels });
  return JSON.parse((await buffer(image.blobs.at(-1)!.open())).toString());
}

test("a layer lists folders and files in order, with fixed owners, modes and times", async () => {
  const long = `lib/${"é".repeat(120)}.js`;
  const layer = await createLayer("/app", bundleOf({ [long]: "long", "index.cjs": "main", empty: "" }).files);
  const compressed = await buffer(layer.open());
  const tar = gunzipSync(compressed);
  expect(compressed[9]).toBe(255);
  expect(layer.diffId).toBe(`sha256:${createHash("sha256").update(tar).digest("hex")}`);

  const reader = extract();
  reader.end(tar);
  const entries = [];
  for await (const entry of reader) {
    expect(entry.header).toMatchObject({ uid: 0, gid: 0, uname: "", mtime: new Date(0) });
    entries.push([entry.header.name, entry.header.mode, String(await buffer(entry))]);
  }
  expect(entries).toEqual([
    ["app/", 0o755, ""],
    ["app/empty", 0o644, ""],
    ["app/index.cjs", 0o644, "main"],
    ["app/lib/", 0o755, ""],
    [`app/${long}`, 0o644, "long"],
  ]);
});

test.each(["../x", "/x", "a//b", "a/.wh.b", "\0a/b"])("the path %s is refused", async (path) => {
  const error = await failureOf(createLayer("/app", bundleOf({ [path]: "" }).files));
  expect(error.message).toContain(path);
});

test("the digest depends on contents, not on order, time or the base's registry", async () => {
  const build = async (files: Record<string, string>, labels: object) =>
    (await tempClient().build((await tempRegistry()).seedBase(), { bundle: bundleOf(files), labels })).digest;
  const first = await build({ a: "1", b: "2" }, { x: "1", y: "2" });
  vi.setSystemTime("2040-01-01");
  onTestFinished(() => void vi.useRealTimers());
  expect(await build({ b: "2", a: "1" }, { y: "2", x: "1" })).toBe(first);
  expect(await build({ a: "1", b: "3" }, { x: "1", y: "2" })).not.toBe(first);
});

test.each([
  [{ Entrypoint: ["/nodejs/bin/node"], User: "65532" }, "/nodejs/bin/node", "65532"],
  [{ Entrypoint: ["docker-entrypoint.sh"], Cmd: ["node"] }, "node", "65532:65532"],
  [{ Entrypoint: ["/sbin/tini", "--", "/opt/node"], User: "node" }, "/opt/node", "65532:65532"],
  [{ Entrypoint: null, Cmd: ["/bin/sh", "-c", "usage"], User: "1001:0" }, "node", "1001:0"],
  [{ User: "0:1000" }, "node", "65532:65532"],
  [{ User: "1000:staff" }, "node", "1000"],
])("on a base with %j it runs %s as %s", async (base, node, user) => {
  const { config } = await configOn(base);
  expect(config).toMatchObject({ Entrypoint: [node, "/app/index.cjs"], User: user, WorkingDir: "/app" });
  expect(config.Cmd).toBeUndefined();
});

test("the base's environment and labels are kept unless they would mislead", async () => {
  const Labels = { vendor: "acme", "org.opencontainers.image.source": "elsewhere" };
  const base = { Env: ["PATH=/bin", "NODE_ENV=development"], Labels, StopSignal: "SIGQUIT" };
  const { config, history, rootfs } = await configOn(base, { name: "fn" });
  expect(config.Env).toEqual(["PATH=/bin", "NODE_ENV=production", "PORT=8080"]);
  expect(config.Labels).toEqual({
    name: "fn",
    vendor: "acme",
    "org.opencontainers.image.base.digest": expect.stringMatching(/^sha256:/),
  });
  expect(config.StopSignal).toBeUndefined();
  expect([history.length, rootfs.diff_ids.length]).toEqual([2, 2]);
});
