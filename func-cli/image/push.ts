import { CliError } from "../errors.ts";
import { inParallel } from "../in-parallel.ts";
import type { Registries } from "../registry/index.ts";
import type { Blob } from "../registry/oci.ts";
import { PushProgress } from "../registry/progress.ts";
import { formatReference, type ImageReference } from "../registry/reference.ts";
import type { Reporter } from "../reporter.ts";
import type { BuiltImage } from "./assemble.ts";

const TRANSFERS = { limit: 4, failsAtOnce: true };
/** Enough to ask about every layer of a usual image in one round trip. */
const PROBES = { limit: 32, failsAtOnce: true };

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
  const blobs = distinctBlobs(image);
  const missing: Blob[] = [];
  await inParallel(blobs, PROBES, async (blob) => {
    if (!(await repository.hasBlob(blob))) missing.push(blob);
  });
  // The largest starts first, so that the others finish beside it.
  missing.sort((a, b) => b.size - a.size);
  const progress = new PushProgress(missing, blobs.length - missing.length, reporter);
  await inParallel(missing, TRANSFERS, async (blob) => {
    progress.delivered(blob, await repository.writeBlob(progress.watch(blob)));
  }).finally(() => progress.stop());
  await inParallel(image.children, TRANSFERS, (child) => repository.writeManifest(child, child.digest));
  await repository.writeManifest(image, destination.tag ?? destination.digest ?? "latest");
  reporter.step(progress.summary());
}

function distinctBlobs(image: BuiltImage): Blob[] {
  const blobs = [image, ...image.children].flatMap((part) => part.blobs);
  return [...new Map(blobs.map((blob) => [blob.digest, blob])).values()];
}
