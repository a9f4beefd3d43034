import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";

export const MEDIA_TYPES = {
  oci: {
    index: "application/vnd.oci.image.index.v1+json",
    manifest: "application/vnd.oci.image.manifest.v1+json",
    config: "application/vnd.oci.image.config.v1+json",
    layer: "application/vnd.oci.image.layer.v1.tar+gzip",
  },
  v2s2: {
    index: "application/vnd.docker.distribution.manifest.list.v2+json",
    manifest: "application/vnd.docker.distribution.manifest.v2+json",
    config: "application/vnd.docker.container.image.v1+json",
    layer: "application/vnd.docker.image.rootfs.diff.tar.gzip",
  },
};

export interface SeedOptions {
  name?: string;
  format?: keyof typeof MEDIA_TYPES;
  /** Several platforms make an index. */
  platforms?: string[];
  /** The `config` section of the image's config. */
  config?: Record<string, unknown>;
  layerType?: string;
}

interface Store {
  putBlob(repository: string, bytes: Buffer): object;
  putManifest(repository: string, tag: string | undefined, mediaType: string, bytes: Buffer): object;
}

const json = (value: unknown) => Buffer.from(JSON.stringify(value));

export function seedBase(store: Store, options: SeedOptions) {
  const { name = "base/node", format = "oci", platforms = ["linux/amd64"] } = options;
  const { config = { Entrypoint: ["/nodejs/bin/node"], User: "65532" } } = options;
  const types = MEDIA_TYPES[format];
  const tag = platforms.length === 1 ? "latest" : undefined;

  const manifests = platforms.map((text, position) => {
    const [os, architecture, variant] = text.split("/");
    const platform = { os, architecture, variant };
    // Zeros are an empty tar; the length gives each platform a layer of its own.
    const tar = Buffer.alloc(1024 * (position + 1));
    const rootfs = { type: "layers", diff_ids: [`sha256:${createHash("sha256").update(tar).digest("hex")}`] };
    const manifest = {
      schemaVersion: 2,
      mediaType: types.manifest,
      config: { mediaType: types.config, ...store.putBlob(name, json({ ...platform, config, rootfs })) },
      layers: [{ mediaType: options.layerType ?? types.layer, ...store.putBlob(name, gzipSync(tar)) }],
    };
    return { ...store.putManifest(name, tag, types.manifest, json(manifest)), platform };
  });
  if (!tag)
    store.putManifest(
      name,
      "latest",
      types.index,
      json({ schemaVersion: 2, mediaType: types.index, manifests }),
    );
  return `${name}:latest`;
}
