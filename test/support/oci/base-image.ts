import { cpSync, existsSync, mkdirSync, realpathSync, renameSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { makeDir, removeDir } from "../temp.ts";
import { run } from "./tools.ts";

const NODE = "/nodejs/bin/node";
// The scripts do not exist, so an image that keeps such an entrypoint cannot start.
const OFFICIAL = ["entrypoint=docker-entrypoint.sh", "cmd=node", "env=PATH=/usr/local/bin:/usr/bin:/bin"];

/** Bases over the same Node, each shaped like a family of real ones. All have this machine's glibc. */
const STYLES = {
  distroless: { config: [`entrypoint=${NODE}`, "user=65532", "env=PATH=/usr/bin:/bin"] },
  slim: { config: OFFICIAL, node: "/usr/local/bin/node", step: "RUN apt-get update" },
  alpine: { config: OFFICIAL, node: "/usr/local/bin/node", step: "ADD alpine-minirootfs-3.22.1.tar.gz /" },
  ubi: {
    config: ["user=1001", "workingdir=/opt/app-root/src", "env=PATH=/opt/app-root/bin:/usr/bin"],
    node: "/usr/bin/node",
    step: "RUN microdnf install nodejs",
  },
} satisfies Record<string, Style>;

interface Style {
  config: string[];
  node?: string;
  step?: string;
}

interface BaseOptions {
  name?: string;
  format?: "oci" | "v2s2";
  style?: keyof typeof STYLES;
}

/** Pushes a base image that holds the running Node, and gives its reference. */
export async function pushBaseImage(registry: { host: string }, options: BaseOptions = {}) {
  const { name = "base/node", format = "oci", style = "distroless" } = options;
  const reference = `${registry.host}/${name}:latest`;
  const flags = ["--dest-tls-verify=false", `--format=${format}`];
  await run("skopeo", ["copy", ...flags, await layoutBase(style), `docker://${reference}`]);
  return reference;
}

/** The same base as `oci:PATH:TAG`. Test files share the layout, so none may write to it. */
export async function layoutBase(style: keyof typeof STYLES = "distroless") {
  return `oci:${await cachedLayout()}:${style}`;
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
  cpSync(process.execPath, join(root, NODE), { dereference: true });
  mkdirSync(join(root, "tmp"));

  const image = `--image=${layout}:files`;
  await run("umoci", ["init", `--layout=${layout}`]);
  await run("umoci", ["new", image]);
  await run("umoci", ["insert", image, root, "/"]);
  for (const [style, { config, node, step }] of Object.entries<Style>(STYLES)) {
    await run("umoci", ["config", image, `--tag=${style}`, ...config.map((each) => `--config.${each}`)]);
    if (!node) continue;
    const links = join(dir, style);
    mkdirSync(dirname(join(links, node)), { recursive: true });
    symlinkSync(NODE, join(links, node));
    await run("umoci", ["insert", `--image=${layout}:${style}`, `--history.created_by=${step}`, links, "/"]);
  }
  return layout;
}
