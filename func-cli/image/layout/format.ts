import { isMap } from "../../../runtime/is-map.ts";
import { type JsonObject, parseObject, textOf } from "../../registry/json.ts";
import { type Blob, blobOf, descriptorOf, OCI } from "../../registry/oci.ts";
import { formatReference, type ImageReference } from "../../registry/reference.ts";
import type { BuiltImage } from "../assemble.ts";
import type { Cache } from "../cache/index.ts";
import { hexOf } from "../measure.ts";
import { retried } from "./download.ts";

export const MARKER_FILE = "oci-layout";
export const MARKER = JSON.stringify({ imageLayoutVersion: "1.0.0" });
export const INDEX_FILE = "index.json";

const TAG = "org.opencontainers.image.ref.name";
/** containerd, and so kind, names an imported image by this. Podman does too. */
const FULL_NAME = "io.containerd.image.name";
const WRITER = "funqy.written-by";

export type LayoutIndex = JsonObject & { manifests: JsonObject[] };

export function blobPath(digest: string): string {
  return `blobs/sha256/${hexOf(digest)}`;
}

export function emptyIndex(): LayoutIndex {
  return { schemaVersion: 2, mediaType: OCI.index, manifests: [] };
}

export function parseIndex(bytes: Buffer): LayoutIndex | undefined {
  const index = parseObject(bytes);
  // umoci writes null for an empty list.
  const manifests = index?.manifests ?? [];
  if (index?.schemaVersion !== 2 || !Array.isArray(manifests)) return undefined;
  return { ...index, manifests: manifests.filter(isMap) };
}

export function indexEntry(image: BuiltImage, name: ImageReference): JsonObject {
  const annotations = { [FULL_NAME]: formatReference(name), [TAG]: name.tag, [WRITER]: "func build" };
  return { ...descriptorOf(image), annotations };
}

export function tagOf({ annotations }: JsonObject): string | undefined {
  return isMap(annotations) ? textOf(annotations[TAG]) : undefined;
}

export function isOwnEntry({ annotations }: JsonObject): boolean {
  return isMap(annotations) && WRITER in annotations;
}

/** Every blob and manifest of an image, once. What must be downloaded is kept in the cache. */
export function blobsOf(image: BuiltImage, cache: Cache): Blob[] {
  const blobs = [...image.children, image].flatMap((part) => [
    ...part.blobs,
    blobOf(part.mediaType, part.bytes),
  ]);
  const distinct = [...new Map(blobs.map((blob) => [blob.digest, blob])).values()];
  return distinct.map((blob) => (blob.origin ? cache.keeping(retried(blob)) : blob));
}
