import type { Bundle } from "../bundle/types.ts";
import { type Blob, blobOf, descriptorOf, digestOf, type Manifest, OCI } from "../registry/oci.ts";
import type { Base, BaseImage } from "./base.ts";
import { APP_FOLDER, configFor } from "./config.ts";
import { createLayer, type Layer } from "./layer.ts";

/** A manifest with its blobs, or an index with one child for each platform. It never changes. */
export interface BuiltImage extends Manifest {
  readonly blobs: readonly Blob[];
  readonly children: readonly BuiltImage[];
}

interface Ingredients {
  base: Base;
  bundle: Bundle;
  labels: Record<string, string>;
}

/** Puts a bundle on a base, always with OCI media types. It uses no network, disk or clock. */
export async function assembleImage(ingredients: Ingredients): Promise<BuiltImage> {
  const { base, bundle } = ingredients;
  const layers = [await createLayer(APP_FOLDER, bundle.files)];
  const built = base.images.map((image) => ({
    platform: image.config.platform,
    image: imageOn(image, layers, ingredients),
  }));
  // Lambda refuses an index, even of one image.
  if (built.length === 1 && built[0]) return built[0].image;

  const manifests = built.map(({ image, platform }) => ({ ...descriptorOf(image), platform }));
  return { ...manifestOf(OCI.index, { manifests }), blobs: [], children: built.map(({ image }) => image) };
}

function imageOn(base: BaseImage, added: Layer[], { bundle, labels }: Ingredients): BuiltImage {
  const settings = configFor(base.config, { main: bundle.main, layers: added, labels });
  const config = blobOf(OCI.config, Buffer.from(JSON.stringify(settings)));
  const layers = [...base.layers, ...added];
  const manifest = manifestOf(OCI.manifest, {
    config: descriptorOf(config),
    layers: layers.map(descriptorOf),
    // The base's name is left out, so that reading it from a mirror gives the same digest.
    annotations: { "org.opencontainers.image.base.digest": base.digest },
  });
  return { ...manifest, blobs: [...layers, config], children: [] };
}

function manifestOf(mediaType: string, fields: object): Manifest {
  const bytes = Buffer.from(JSON.stringify({ schemaVersion: 2, mediaType, ...fields }));
  return { mediaType, digest: digestOf(bytes), size: bytes.length, bytes };
}
