import { createReadStream } from "node:fs";
import { mkdir, readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { CliError, codeOf } from "../../errors.ts";
import type { ImageReference } from "../../registry/reference.ts";
import type { BuiltImage } from "../assemble.ts";
import type { Cache } from "../cache/index.ts";
import { isDraft, writeAtomically } from "../draft.ts";
import { measure } from "../measure.ts";
import { type Output, writing } from "../output.ts";
import {
  blobPath,
  blobsOf,
  emptyIndex,
  INDEX_FILE,
  indexEntry,
  isOwnEntry,
  type LayoutIndex,
  MARKER,
  MARKER_FILE,
  parseIndex,
  tagOf,
} from "./format.ts";

const FLAG = "--oci-layout";

/** Adds an image to a layout, deleting nothing. The tag moves last and in one step, as in a push. */
export async function layoutOutput(
  dir: string,
  name: ImageReference,
  cache: Cache,
): Promise<Output<BuiltImage>> {
  await writing(dir, FLAG, () => indexWithout(dir, name.tag));
  return (image: BuiltImage): Promise<void> =>
    writing(dir, FLAG, async () => {
      await mkdir(dir, { recursive: true });
      // The marker comes first, so that the next build knows a killed one's folder for a layout.
      await writeAtomically(join(dir, MARKER_FILE), MARKER);
      await mkdir(join(dir, "blobs/sha256"), { recursive: true });
      for (const blob of blobsOf(image, cache)) {
        const file = join(dir, blobPath(blob.digest));
        const present = await measure(createReadStream(file)).catch((): undefined => undefined);
        if (present?.digest !== blob.digest) await writeAtomically(file, blob.open());
      }
      const index = await indexWithout(dir, name.tag);
      index.manifests.push(indexEntry(image, name));
      await writeAtomically(join(dir, INDEX_FILE), JSON.stringify(index));
    });
}

/** The layout's index with `tag` set free. Refuses a folder, or a tag, that is someone else's. */
async function indexWithout(dir: string, tag: string | undefined): Promise<LayoutIndex> {
  const names = await readdir(dir).catch((error: unknown): string[] => {
    if (codeOf(error) === "ENOENT") return [];
    throw error;
  });
  if (names.every(isDraft)) return emptyIndex();
  const index = names.includes(INDEX_FILE) ? parseIndex(await readFile(join(dir, INDEX_FILE))) : emptyIndex();
  if (!index || !names.includes(MARKER_FILE))
    throw new CliError(`${dir} holds files, and is not an OCI layout.`, {
      hint: `Name a new or empty folder with ${FLAG}.`,
    });
  if (index.manifests.some((entry) => tagOf(entry) === tag && !isOwnEntry(entry)))
    throw new CliError(`${dir} has an image tagged "${tag}" that func build did not write.`, {
      hint: `Choose another tag with --image, or another folder with ${FLAG}.`,
    });
  return { ...index, manifests: index.manifests.filter((entry) => tagOf(entry) !== tag) };
}
