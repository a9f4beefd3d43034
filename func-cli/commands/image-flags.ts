import { bundle } from "../bundle/index.ts";
import type { Target } from "../bundle/types.ts";
import { CliError } from "../errors.ts";
import { assembleImage, type BuiltImage, resolveBase } from "../image/index.ts";
import type { Project } from "../project/index.ts";
import { Registries } from "../registry/index.ts";
import { formatReference, type ImageReference, imageFor, parseReference } from "../registry/reference.ts";
import type { Invocation } from "./invocation.ts";

export interface ImageFlags {
  registry?: string;
  image?: string;
  baseImage?: string;
  platform?: string;
  registryInsecure?: boolean;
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

export async function withRegistries<T>(
  { config }: Project,
  { flags, env, reporter }: WithImageFlags,
  work: (registries: Registries) => Promise<T>,
): Promise<T> {
  const insecure = flags.registryInsecure ?? config.registryInsecure ?? false;
  const registries = new Registries({ insecure, env, reporter });
  return work(registries).finally(() => registries.close());
}

export async function buildImage(
  project: Project,
  { flags, reporter }: WithImageFlags,
  registries: Registries,
  target: Target = "knative",
): Promise<BuiltImage> {
  const { name, build } = project.config;
  reporter.step(`Building ${name}`);
  const base = resolveBase({
    reference: flags.baseImage || build.baseImage,
    platforms: flags.platform?.split(",") ?? build.platforms,
    registries,
  });
  // A compile error is reported first, however soon the registry fails.
  base.catch((): void => {});
  const bundled = await bundle(project, { target, reporter });
  return assembleImage({
    base: await base,
    bundle: bundled,
    labels: { "org.opencontainers.image.title": name },
  });
}
