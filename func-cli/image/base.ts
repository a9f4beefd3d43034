import { CliError } from "../errors.ts";
import type { Registries } from "../registry/index.ts";
import { type Blob, type Descriptor, DOCKER, digestOf, OCI } from "../registry/oci.ts";
import { formatReference, parseReference } from "../registry/reference.ts";
import { type BaseConfig, MalformedDocument, parseConfig, parseManifest } from "./documents.ts";
import { namesLayout } from "./layout/reference.ts";
import { choosePlatform, formatPlatform, type Platform, parsePlatforms } from "./platform.ts";

/** The base for one platform. Its layers have not been downloaded. */
export interface BaseImage {
  readonly digest: string;
  readonly config: BaseConfig;
  readonly layers: readonly Blob[];
}

/** One image for each platform that was asked for. */
export interface Base {
  readonly images: readonly BaseImage[];
}

export interface BaseOptions {
  reference?: string | undefined;
  /** The folder that the path in `oci:PATH` starts from. */
  relativeTo?: string;
  platforms?: readonly string[] | undefined;
  registries: Registries;
}

/** Where a base is read from: a registry or a layout. */
export interface BaseSource {
  name: string;
  /** The manifest or index that the base's name stands for. */
  readTop(): Promise<Buffer>;
  readManifest(digest: string): Promise<Buffer>;
  readBlob(descriptor: Descriptor): Promise<Buffer>;
  blob(descriptor: Descriptor): Blob;
}

const DEFAULT_BASE = "gcr.io/distroless/nodejs24-debian13:nonroot";
/** Clusters are mostly amd64, whatever the laptop is. */
const DEFAULT_PLATFORM = "linux/amd64";
const OCI_LAYER = /^application\/vnd\.oci\.image\.layer\.v1\.tar(\+gzip|\+zstd)?$/;

/** Reads the base's manifests and configs, and nothing larger. */
export async function resolveBase(options: BaseOptions): Promise<Base> {
  const { platforms, relativeTo = ".", registries } = options;
  const reference = options.reference || DEFAULT_BASE;
  const wanted = parsePlatforms(platforms?.length ? platforms : [DEFAULT_PLATFORM]);
  const source = namesLayout(reference)
    ? (await import("./layout/read.ts")).layoutSource(reference, relativeTo)
    : registrySource(reference, registries);
  try {
    const top = await source.readTop();
    return { images: await Promise.all(wanted.map((platform) => imageFor(source, top, platform))) };
  } catch (error) {
    if (!(error instanceof MalformedDocument)) throw error;
    throw new CliError(`${source.name} cannot be a base image: ${error.message}.`, {
      hint: "Name a Linux image that holds Node with --base-image.",
    });
  }
}

function registrySource(reference: string, registries: Registries): BaseSource {
  const parsed = parseReference(reference);
  const name = formatReference(parsed);
  const repository = registries.repository(parsed);
  const readManifest = async (key: string): Promise<Buffer> => {
    const bytes = await repository.readManifest(key);
    if (bytes) return bytes;
    throw new CliError(`The base image ${name} does not exist: the registry has no "${key}" there.`, {
      hint: "Check its name and tag, or name another with --base-image.",
    });
  };
  return {
    name,
    readManifest,
    readTop: (): Promise<Buffer> => readManifest(parsed.digest ?? parsed.tag ?? "latest"),
    readBlob: (descriptor: Descriptor): Promise<Buffer> => repository.readBlob(descriptor),
    blob: (descriptor: Descriptor): Blob => repository.blob(descriptor),
  };
}

async function imageFor(source: BaseSource, bytes: Buffer, wanted: Platform): Promise<BaseImage> {
  const document = parseManifest(bytes);
  if ("entries" in document) {
    const { digest } = requirePlatform(source, document.entries, wanted);
    return imageFor(source, await source.readManifest(digest), wanted);
  }

  const layers = document.layers.map((layer) => source.blob(asOciLayer(layer)));
  const config = parseConfig(await source.readBlob(document.config));
  // An index may state a variant that the config leaves out.
  requirePlatform(source, [config], config.platform.variant ? wanted : { ...wanted, variant: undefined });
  if (config.diffIds.length !== layers.length)
    throw new MalformedDocument("its config and its manifest disagree on the number of layers");
  const platform = { ...config.platform, variant: config.platform.variant ?? wanted.variant };
  return { digest: digestOf(bytes), config: { ...config, platform }, layers };
}

function requirePlatform<T extends { platform: Platform }>(
  source: BaseSource,
  offers: T[],
  wanted: Platform,
): T {
  const chosen = choosePlatform(offers, wanted);
  if (chosen) return chosen;
  const offered = offers.map(({ platform }) => formatPlatform(platform)).join(", ") || "none";
  throw new CliError(`The base image ${source.name} has no ${formatPlatform(wanted)}; it has ${offered}.`, {
    hint: "Choose one of those with --platform, or another base with --base-image.",
  });
}

/** CRI-O and Podman refuse a mix of Docker and OCI types. A gzip layer is the same bytes in both. */
function asOciLayer(layer: Descriptor): Descriptor {
  if (layer.mediaType === DOCKER.layer) return { ...layer, mediaType: OCI.layer };
  if (OCI_LAYER.test(layer.mediaType)) return layer;
  throw new MalformedDocument(`it has a layer of type ${layer.mediaType}`);
}
