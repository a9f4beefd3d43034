import type { BundleFile } from "../bundle/types.ts";
import { type Blob, blobOf, OCI } from "../registry/oci.ts";
import type { Cache } from "./cache/index.ts";
import { COMPRESSOR, gzipped } from "./gzip.ts";
import { changedDuringBuild, entriesOf } from "./layer-entries.ts";
import { type Measure, Meter, measure, verified } from "./measure.ts";
import { type TarEntry, tarOf } from "./tar.ts";

export interface Layer extends Blob {
  /** The digest of the tar before compression, by which a config names the layer. */
  readonly diffId: string;
}

/** Up to here, compressing again costs about as little as asking the cache. */
const SMALL_LAYER = 256 * 1024;
const TAR_HEADER = 512;

/** Puts `files` under `folder`. Only their paths, contents and executable bits decide the bytes. */
export async function createLayer(
  folder: string,
  files: readonly BundleFile[],
  cache?: Cache,
): Promise<Layer> {
  const entries = entriesOf(folder, files);
  const size = entries.reduce((sum, entry) => sum + TAR_HEADER + (entry.size ?? 0), 0);
  return size <= SMALL_LAYER ? layerInMemory(entries) : streamedLayer(entries, cache);
}

async function layerInMemory(entries: TarEntry[]): Promise<Layer> {
  const tar = new Meter();
  const chunks: Uint8Array[] = [];
  for await (const chunk of gzipped(metered(tarOf(entries), tar))) chunks.push(chunk);
  return { ...blobOf(OCI.layer, Buffer.concat(chunks)), diffId: tar.read().digest };
}

/** Every file is read on every build, since no timestamp proves it unchanged. Compressing is what is saved. */
async function streamedLayer(entries: TarEntry[], cache: Cache | undefined): Promise<Layer> {
  const tar = await measure(tarOf(entries));
  const key = `${tar.digest} ${COMPRESSOR}`;
  const changed = (): Error => changedDuringBuild("A package or an included file");
  const compress = (): AsyncIterable<Uint8Array> => gzipped(verified(tarOf(entries), tar, changed));

  let known: Measure | undefined = await cache?.recall(key);
  if (!known) {
    known = await measure(cache ? cache.storing(compress()) : compress());
    await cache?.remember(key, known);
  }
  const expected = known;
  const misremembered = (): Error => {
    cache?.forget(key);
    return changedDuringBuild("A compressed layer");
  };
  const blob: Blob = {
    mediaType: OCI.layer,
    ...expected,
    open: (): AsyncIterable<Uint8Array> => verified(compress(), expected, misremembered),
  };
  return { ...(cache?.keeping(blob) ?? blob), diffId: tar.digest };
}

async function* metered(chunks: AsyncIterable<Uint8Array>, meter: Meter): AsyncIterable<Uint8Array> {
  for await (const chunk of chunks) {
    meter.add(chunk);
    yield chunk;
  }
}
