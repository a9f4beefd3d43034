import { createHash } from "node:crypto";
import type { ImageReference } from "./reference.ts";

export const OCI = {
  index: "application/vnd.oci.image.index.v1+json",
  manifest: "application/vnd.oci.image.manifest.v1+json",
  config: "application/vnd.oci.image.config.v1+json",
  layer: "application/vnd.oci.image.layer.v1.tar+gzip",
} as const;

export const DOCKER = {
  index: "application/vnd.docker.distribution.manifest.list.v2+json",
  manifest: "application/vnd.docker.distribution.manifest.v2+json",
  layer: "application/vnd.docker.image.rootfs.diff.tar.gzip",
} as const;

/** How one document names another. */
export interface Descriptor {
  readonly mediaType: string;
  readonly digest: string;
  readonly size: number;
}

/** A layer or a config. Nothing is read until `open` is iterated, and it can be opened again. */
export interface Blob extends Descriptor {
  /** A repository known to hold it, from which a registry may mount it. */
  readonly origin?: ImageReference;
  open(): AsyncIterable<Uint8Array>;
}

/** A manifest or an index, as the exact bytes that its digest covers. */
export interface Manifest extends Descriptor {
  readonly bytes: Uint8Array;
}

export function digestOf(bytes: Uint8Array): string {
  return `sha256:${createHash("sha256").update(bytes).digest("hex")}`;
}

export function descriptorOf({ mediaType, digest, size }: Descriptor): Descriptor {
  return { mediaType, digest, size };
}

export function blobOf(mediaType: string, bytes: Uint8Array): Blob {
  return {
    mediaType,
    digest: digestOf(bytes),
    size: bytes.length,
    async *open(): AsyncIterable<Uint8Array> {
      yield bytes;
    },
  };
}
