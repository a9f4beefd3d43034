import { formatReference, type ImageReference } from "../../registry/reference.ts";
import type { BuiltImage } from "../assemble.ts";
import type { Cache } from "../cache/index.ts";
import { fileOutput, type Output } from "../output.ts";
import { type TarEntry, tarOf } from "../tar.ts";
import { blobPath, blobsOf, emptyIndex, INDEX_FILE, indexEntry, MARKER, MARKER_FILE } from "./format.ts";

/** The owner's name on each entry, by which a later build knows the file for one that it may replace. */
const OWNER = "funqy";
const OWNER_OFFSET = 265;

/** A tar that is both an OCI layout, for containerd and Podman, and an archive for Docker's own store. */
export async function archiveOutput(
  file: string,
  name: ImageReference,
  cache: Cache,
): Promise<Output<BuiltImage>> {
  const isOwn = (start: string): boolean =>
    start.startsWith(`${MARKER_FILE}\0`) && start.startsWith(`${OWNER}\0`, OWNER_OFFSET);
  const write = await fileOutput(file, "--tar", isOwn);
  return (image: BuiltImage): Promise<void> => {
    const entries: TarEntry[] = [
      textEntry(MARKER_FILE, MARKER),
      textEntry(INDEX_FILE, JSON.stringify({ ...emptyIndex(), manifests: [indexEntry(image, name)] })),
      textEntry("manifest.json", JSON.stringify([dockerManifest(image, name)])),
      { name: "blobs/" },
      { name: "blobs/sha256/" },
      ...blobsOf(image, cache).map(
        (blob): TarEntry => ({ name: blobPath(blob.digest), size: blob.size, open: blob.open.bind(blob) }),
      ),
    ];
    return write(tarOf(entries.map((entry) => ({ ...entry, uname: OWNER }))));
  };
}

/** Docker's format has one image to a name, so of several platforms it lists the first. */
function dockerManifest(image: BuiltImage, name: ImageReference): object {
  const paths = (image.children[0] ?? image).blobs.map(({ digest }) => blobPath(digest));
  return { Config: paths.at(-1), RepoTags: [formatReference(name)], Layers: paths.slice(0, -1) };
}

function textEntry(name: string, text: string): TarEntry {
  const bytes = Buffer.from(text);
  return { name, size: bytes.length, open: (): Buffer[] => [bytes] };
}
