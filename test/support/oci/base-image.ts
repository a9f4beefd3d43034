import { cpSync, existsSync, mkdirSync, realpathSync, renameSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { makeDir, removeDir } from "../temp.ts";
import { run } from "./tools.ts";

/** Configs over the same files, each shaped like a family of real base images. */
const STYLES = {
  distroless: [
    "--config.entrypoint=/nodejs/bin/node",
    "--config.user=65532",
    "--config.env=PATH=/usr/bin:/bin",
  ],
  // The script does not exist, so an image that keeps this entrypoint cannot start.
  official: [
    "--config.entrypoint=docker-entrypoint.sh",
    "--config.cmd=node",
    "--config.env=PATH=/nodejs/bin",
  ],
};

interface BaseOptions {
  name?: string;
  format?: "oci" | "v2s2";
  style?: keyof typeof STYLES;
}

/** Pushes a base image that holds the running Node at /nodejs/bin/node, and gives its reference. */
export async function pushBaseImage(registry: { host: string }, options: BaseOptions = {}) {
  const { name = "base/node", format = "oci", style = "distroless" } = options;
  const reference = `${registry.host}/${name}:latest`;
  const source = `oci:${await cachedLayout()}:${style}`;
  await run("skopeo", [
    "copy",
    "--dest-tls-verify=false",
    `--format=${format}`,
    source,
    `docker://${reference}`,
  ]);
  return reference;
}

async function cachedLayout() {
  const key = [process.version, process.arch, process.getuid?.(), ...Object.keys(STYLES)].join("-");
  const cached = join(tmpdir(), `funqy-base-${key}`);
  if (existsSync(cached)) return cached;

  const dir = makeDir();
  try {
    // A rename is atomic: of two test files that race, one wins and neither sees half a layout.
    renameSync(await buildLayout(dir), cached);
  } catch (error) {
    if (!existsSync(cached)) throw error;
  } finally {
    removeDir(dir);
  }
  return cached;
}

async function buildLayout(dir: string) {
  const root = join(dir, "root");
  const layout = join(dir, "layout");
  const libraries = (await run("ldd", [process.execPath])).match(/\/\S+(?= \(0x)/g) ?? [];
  for (const library of libraries) cpSync(realpathSync(library), join(root, library));
  cpSync(process.execPath, join(root, "nodejs/bin/node"), { dereference: true });
  mkdirSync(join(root, "tmp"));

  const image = `--image=${layout}:files`;
  await run("umoci", ["init", `--layout=${layout}`]);
  await run("umoci", ["new", image]);
  await run("umoci", ["insert", image, root, "/"]);
  for (const [style, flags] of Object.entries(STYLES))
    await run("umoci", ["config", image, `--tag=${style}`, ...flags]);
  return layout;
}
