import type { Target } from "../bundle/types.ts";
import { CliError } from "../errors.ts";
import { buildProjectImage, type ProjectImage } from "../image/build.ts";
import type { Project } from "../project/index.ts";
import type { Registries } from "../registry/index.ts";
import { formatReference, type ImageReference, imageFor, parseReference } from "../registry/reference.ts";
import type { Invocation } from "./invocation.ts";

export interface ImageFlags {
  registry?: string;
  image?: string;
  baseImage?: string;
  platform?: string;
}

type WithImageFlags = Pick<Invocation<ImageFlags>, "flags" | "env" | "reporter">;

/** A flag wins over func.yaml, and a whole name over a registry. */
export function imageName({ config }: Project, { flags, reporter }: WithImageFlags): ImageReference {
  const named = flags.image || (flags.registry ? undefined : config.image);
  if (named) return withTag(parseReference(named));
  const registry = flags.registry || config.registry;
  if (!registry) {
    throw new CliError("The image has no name, because no registry is set.", {
      hint: "Pass one, such as -r ghcr.io/acme, or set registry in func.yaml.",
    });
  }
  const reference = imageFor(registry, config.name);
  if (config.image && formatReference(withTag(parseReference(config.image))) !== formatReference(reference)) {
    reporter.warn("--registry overrides image in func.yaml, which applies again when the flag is left out.");
  }
  return reference;
}

function withTag(reference: ImageReference): ImageReference {
  return reference.tag || reference.digest ? reference : { ...reference, tag: "latest" };
}

export function pinned({ registry, repository }: ImageReference, digest: string): string {
  return formatReference({ registry, repository, digest });
}

export function buildImage(
  project: Project,
  { flags, env, reporter }: WithImageFlags,
  registries: Registries,
  target: Target = "knative",
): Promise<ProjectImage> {
  const { name, build } = project.config;
  reporter.step(`Building ${name}`);
  const base = {
    reference: flags.baseImage || build.baseImage,
    relativeTo: flags.baseImage ? "." : project.dir,
    platforms: flags.platform?.split(",") ?? build.platforms,
    registries,
  };
  return buildProjectImage(project, { base, target, env, reporter });
}
