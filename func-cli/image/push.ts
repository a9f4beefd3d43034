import { CliError } from "../errors.ts";
import type { Registries } from "../registry/index.ts";
import type { Blob } from "../registry/oci.ts";
import { formatReference, type ImageReference } from "../registry/reference.ts";
import type { Reporter } from "../reporter.ts";
import type { BuiltImage } from "./assemble.ts";

const PARALLEL_TRANSFERS = 4;

/** Writes blobs, then manifests, then the tag: a push that fails leaves the tag as it was. */
export async function pushImage(
  image: BuiltImage,
  destination: ImageReference,
  { registries, reporter }: { registries: Registries; reporter: Reporter },
): Promise<void> {
  if (destination.digest && destination.digest !== image.digest)
    throw new CliError(
      `Cannot push to ${formatReference(destination)}: the image built is ${image.digest}.`,
      {
        hint: "Name the image with a tag and no digest.",
      },
    );

  const repository = registries.repository(destination);
  await inParallel(distinctBlobs(image), async (blob) => {
    const delivery = await repository.writeBlob(blob);
    reporter.detail(`${blob.digest.slice(0, 19)} ${delivery} (${blob.size} bytes)`);
  });
  await inParallel(image.children, (child) => repository.writeManifest(child, child.digest));
  await repository.writeManifest(image, destination.tag ?? destination.digest ?? "latest");
}

function distinctBlobs(image: BuiltImage): Blob[] {
  const blobs = [image, ...image.children].flatMap((part) => part.blobs);
  return [...new Map(blobs.map((blob) => [blob.digest, blob])).values()];
}

/** Fails with the first failure, and starts nothing after it. */
async function inParallel<T>(items: readonly T[], work: (item: T) => Promise<void>): Promise<void> {
  const waiting = [...items];
  const worker = async (): Promise<void> => {
    try {
      for (let item = waiting.shift(); item !== undefined; item = waiting.shift()) await work(item);
    } finally {
      waiting.length = 0;
    }
  };
  await Promise.all(Array.from({ length: PARALLEL_TRANSFERS }, worker));
}
