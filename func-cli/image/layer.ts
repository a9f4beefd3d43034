import { posix } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { pack } from "tar-stream";
import type { BundleFile } from "../bundle/types.ts";
import { CliError } from "../errors.ts";
import { type Blob, blobOf, digestOf, OCI } from "../registry/oci.ts";

export interface Layer extends Blob {
  /** The digest of the tar before compression, by which a config names the layer. */
  readonly diffId: string;
}

/** Stands for every time in an image, so that the clock cannot change a digest. */
export const EPOCH = new Date(0);

const GZIP_OS_OFFSET = 9;
const GZIP_OS_UNKNOWN = 255;

/** Puts `files` under `folder`. Only their paths and contents decide the bytes. */
export async function createLayer(folder: string, files: readonly BundleFile[]): Promise<Layer> {
  const tar = await archive(entriesOf(folder, files));
  const compressed = await promisify(gzip)(tar, { level: 6 });
  // zlib records the system that it was built for.
  compressed[GZIP_OS_OFFSET] = GZIP_OS_UNKNOWN;
  return { ...blobOf(OCI.layer, compressed), diffId: digestOf(tar) };
}

/** Paths in the tar with their contents. Folders end in a slash and have none. */
function entriesOf(folder: string, files: readonly BundleFile[]): Map<string, Uint8Array | undefined> {
  const entries = new Map<string, Uint8Array | undefined>();
  for (const { path, contents } of files) {
    // In a layer, a name that starts with .wh. deletes a file instead of adding one.
    if (path.split("/").some((part) => /^(\.{0,2}$|\.wh\.)/.test(part)))
      throw new CliError(`The file "${path}" cannot go into an image.`, {
        hint: 'Its path must stay inside the project, and no part of it may start with ".wh.".',
      });
    const name = posix.join(folder, path).replace(/^\//, "");
    entries.set(name, contents);
    for (let parent = posix.dirname(name); parent !== "."; parent = posix.dirname(parent))
      entries.set(`${parent}/`, undefined);
  }
  return entries;
}

async function archive(entries: Map<string, Uint8Array | undefined>): Promise<Buffer> {
  const tar = pack();
  for (const name of [...entries.keys()].sort()) {
    const contents = entries.get(name);
    // Owned by root and readable by all: any user can run the function and none can change it.
    const header = { name, uid: 0, gid: 0, mtime: EPOCH };
    if (contents) tar.entry({ ...header, type: "file", mode: 0o644 }, Buffer.from(contents));
    else tar.entry({ ...header, type: "directory", mode: 0o755 });
  }
  tar.finalize();
  const chunks: Uint8Array[] = [];
  for await (const chunk of tar) chunks.push(chunk as Uint8Array);
  return Buffer.concat(chunks);
}
