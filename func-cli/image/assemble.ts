import { type Bundle, type BundleFile, PARTS } from "../bundle/types.ts";
import { type Blob, blobOf, descriptorOf, digestOf, type Manifest, OCI } from "../registry/oci.ts";
import type { BaseImage } from "./base.ts";
import type { Cache } from "./cache/index.ts";
import { APP_FOLDER, configFor, sortedByName } from "./config.ts";
import { createLayer, type Layer } from "./layer.ts";

/** A manifest with its blobs, or an index with one child for each platform. It never changes. */
export interface BuiltImage extends Manifest {
  /** The layers in order, then the config. */
  readonly blobs: readonly Blob[];
  readonly children: readonly BuiltImage[];
}

/** What goes into the image for one platform. */
export interface Contents {
  base: BaseImage;
  bundle: Bundle;
  sbom?: BundleFile;
}

interface Settings {
  labels: Record<string, string>;
  /** In RFC 3339. The default is the start of 1970. */
  created?: string | undefined;
  cache?: Cache | undefined;
}

type LayerMaker = (files: BundleFile[]) => Promise<Layer>;

const BASE_DIGEST = "org.opencontainers.image.base.digest";

/** Puts each platform's bundle on its base, always with OCI media types. It uses no network or clock. */
export async function assembleImage(platforms: readonly Contents[], settings: Settings): Promise<BuiltImage> {
  const layerOf = sharingLayers(settings.cache);
  const built = await Promise.all(
    platforms.map(async (contents) => ({
      platform: contents.base.config.platform,
      image: await imageOf(contents, layerOf, settings),
    })),
  );
  // Lambda refuses an index, even of one image.
  if (built.length === 1 && built[0]) return built[0].image;

  // Registries such as ghcr.io describe an index from its own annotations.
  const annotations = sortedByName(settings.labels);
  const manifests = built.map(({ image, platform }) => ({ ...descriptorOf(image), platform }));
  return {
    ...manifestOf(OCI.index, { manifests, annotations }),
    blobs: [],
    children: built.map(({ image }) => image),
  };
}

/** Makes a layer once, however many platforms have the same files. */
function sharingLayers(cache: Cache | undefined): LayerMaker {
  const layers = new Map<string, Promise<Layer>>();
  return (files: BundleFile[]): Promise<Layer> => {
    const key = JSON.stringify(
      files.map((file) => [
        file.path,
        file.isExecutable,
        "source" in file ? file.source : digestOf(file.contents),
      ]),
    );
    const layer = layers.get(key) ?? createLayer(APP_FOLDER, files, cache);
    layers.set(key, layer);
    return layer;
  };
}

async function imageOf(
  { base, bundle, sbom }: Contents,
  layerOf: LayerMaker,
  { labels, created }: Settings,
): Promise<BuiltImage> {
  const groups = [
    ...PARTS.map((part) => ({ name: part, files: bundle.files.filter((file) => file.part === part) })),
    // It names the base and the version, so in a part's layer it would undo that layer's sharing.
    { name: "SBOM", files: sbom ? [sbom] : [] },
  ].filter(({ files }) => files.length > 0);
  const added = await Promise.all(
    groups.map(async ({ name, files }) => ({ ...(await layerOf(files)), name })),
  );
  // The base's name is left out, so that reading it from a mirror gives the same digest.
  const annotations = { ...labels, [BASE_DIGEST]: base.digest };
  const settings = configFor(base.config, { main: bundle.main, layers: added, labels: annotations, created });
  const config = blobOf(OCI.config, Buffer.from(JSON.stringify(settings)));
  const layers = [...base.layers, ...added];
  const manifest = manifestOf(OCI.manifest, {
    config: descriptorOf(config),
    layers: layers.map(descriptorOf),
    annotations: sortedByName(annotations),
  });
  return { ...manifest, blobs: [...layers, config], children: [] };
}

function manifestOf(mediaType: string, fields: object): Manifest {
  const bytes = Buffer.from(JSON.stringify({ schemaVersion: 2, mediaType, ...fields }));
  return { mediaType, digest: digestOf(bytes), size: bytes.length, bytes };
}
