import { createHash } from "node:crypto";
import { CliError, messageOf } from "../errors.ts";
import { pushImage } from "../image/index.ts";
import type { Project } from "../project/index.ts";
import type { Registries } from "../registry/index.ts";
import { formatReference, type ImageReference } from "../registry/reference.ts";
import { buildImage, type ImageFlags, pinned } from "./image-flags.ts";
import type { Invocation } from "./invocation.ts";

export interface DeployImageFlags extends ImageFlags {
  /** A bare --build is `true`. */
  build?: "auto" | "true" | "false" | true;
  push?: boolean;
}

interface DeployImage {
  image: string;
  push?(): Promise<void>;
}

/** Knative asks no registry about these: their images are loaded into the nodes. */
const NODE_LOCAL = /^(dev|kind|ko)\.local$/;

export function shouldBuild(name: ImageReference, { build }: DeployImageFlags): boolean {
  if (name.digest && String(build) === "true") {
    throw new CliError(`Cannot build ${formatReference(name)}: a digest comes from the build.`, {
      hint: "Name the image with a tag, or leave --build out.",
    });
  }
  return !name.digest && build !== "false";
}

/** The image to deploy, by digest wherever one can be had. */
export async function obtainImage(
  project: Project,
  name: ImageReference,
  registries: Registries,
  invocation: Invocation<DeployImageFlags>,
): Promise<DeployImage> {
  const { flags, reporter } = invocation;
  if (shouldBuild(name, flags)) {
    const built = await buildImage(project, invocation, registries);
    const push = async (): Promise<void> => {
      reporter.step(`Pushing ${formatReference(name)}`);
      await pushImage(built, name, { registries, reporter });
    };
    return { image: pinned(name, built.digest), push };
  }
  const image = formatReference(name);
  if (name.digest || NODE_LOCAL.test(name.registry)) return { image };
  try {
    // A tag that has moved would look unchanged to the cluster.
    const manifest = await registries.repository(name).readManifest(name.tag ?? "latest");
    if (!manifest) throw new CliError("The registry has no such tag.");
    return { image: pinned(name, `sha256:${createHash("sha256").update(manifest).digest("hex")}`) };
  } catch (error) {
    reporter.warn(`Deploying ${image} by its tag, as its digest is unknown. ${messageOf(error)}`);
    return { image };
  }
}
