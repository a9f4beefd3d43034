import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { CliError } from "../errors.ts";
import { type TarEntry, tarOf } from "../image/tar.ts";
import { readTree } from "./files.ts";

interface Manifest {
  version: string;
  bin: { func: string };
  files: string[];
  peerDependencies: Record<string, string>;
  [key: string]: unknown;
}

export function readManifest(root: string): Manifest {
  return JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
}

/** The archive that `npm pack` would make, without npm: it would run a build that an installed copy cannot. */
export async function packOwnPackage(root: string): Promise<Uint8Array> {
  const { scripts, devDependencies, ...manifest } = readManifest(root);
  if (!existsSync(join(root, manifest.bin.func)))
    throw new CliError("This copy of funqy is not built.", { hint: `Run npm run build in ${root}.` });

  const leftOut = manifest.files.filter((path) => path.startsWith("!")).map((path) => `${path.slice(1)}/`);
  const files = ["LICENSE", "README.md", ...manifest.files]
    .filter((path) => existsSync(join(root, path)))
    .flatMap((path) => readTree(root, path))
    .filter(([path]) => !leftOut.some((prefix) => `${path}/`.startsWith(prefix)));
  files.unshift(["package.json", Buffer.from(`${JSON.stringify(manifest, undefined, 2)}\n`)]);
  const entries = files.map(
    ([path, contents]): TarEntry => ({
      name: `package/${path}`,
      mode: path === manifest.bin.func ? 0o755 : 0o644,
      size: contents.length,
      open: (): Buffer[] => [contents],
    }),
  );
  return gzipSync(await buffer(tarOf(entries)));
}
