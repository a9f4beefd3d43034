import { resolve } from "node:path";
import type { ServerTarget, Target } from "../bundle/types.ts";
import { CliError } from "../errors.ts";
import type { ProjectImage } from "../image/build.ts";
import { Cache } from "../image/cache/index.ts";
import { pushImage } from "../image/index.ts";
import { archiveOutput } from "../image/layout/archive.ts";
import { layoutOutput } from "../image/layout/write.ts";
import { sbomOutput } from "../image/output.ts";
import { loadProject, type Project } from "../project/index.ts";
import { formatReference, type ImageReference, imageFor } from "../registry/reference.ts";
import { buildImage, type ImageFlags, imageName, pinned } from "./image-flags.ts";
import { type Invocation, type OutputFlags, type ProjectFlags, printResult } from "./invocation.ts";
import { withRegistries } from "./registry-flags.ts";

export interface BuildFlags extends ProjectFlags, ImageFlags, OutputFlags {
  push?: boolean;
  target?: Target;
  out?: string;
  ociLayout?: string;
  tar?: string;
  sbom?: string;
}

/** Knative asks no registry about an image under this name. */
const LOCAL_REGISTRY = "dev.local";

export async function run(invocation: Invocation<BuildFlags>): Promise<void> {
  const { flags, reporter } = invocation;
  const project = await loadProject(flags.path, reporter);
  if (flags.out)
    return (await import("./build-folder.ts")).buildFolder(project, resolve(flags.out), invocation);

  const target = serverTarget(flags.target);
  const name = nameToBuild(project, invocation);
  const [ociLayout, tar, sbom] = [flags.ociLayout, flags.tar, flags.sbom].map((path) =>
    path ? resolve(path) : undefined,
  );
  const save = await prepareOutputs(project, name, { ociLayout, tar, sbom }, invocation);
  const { digest } = await withRegistries(project, invocation, async (registries) => {
    const image = await buildImage(project, invocation, registries, target);
    await save(image);
    if (flags.push) {
      reporter.step(`Pushing ${formatReference(name)}`);
      await pushImage(image, name, { registries, reporter });
    } else if (!ociLayout && !tar) reporter.step("Not pushed. Add --push to push it.");
    return image;
  });
  const image = pinned(name, digest);
  printResult(flags, image, { image, digest, pushed: flags.push === true, ociLayout, tar, sbom });
}

function serverTarget(target: Target = "knative"): ServerTarget {
  if (target === "knative" || target === "standalone") return target;
  throw new CliError(`A build for ${target} is no server, so it cannot be an image.`, {
    hint: `Write it as a folder: func build --target ${target} --out dist/${target}`,
  });
}

function nameToBuild(project: Project, invocation: Invocation<BuildFlags>): ImageReference {
  const { flags } = invocation;
  const { config } = project;
  const isNamed = flags.image || flags.registry || config.image || config.registry;
  const isLocal = !flags.push && (flags.ociLayout || flags.tar || flags.sbom);
  const name = isLocal && !isNamed ? imageFor(LOCAL_REGISTRY, config.name) : imageName(project, invocation);
  if (!name.digest) return name;
  throw new CliError(`Cannot build ${formatReference(name)}: a digest comes from the build.`, {
    hint: "Name the image with a tag, or with none.",
  });
}

/** Checks every place on disk now, and gives the function that writes to them. */
async function prepareOutputs(
  project: Project,
  name: ImageReference,
  { ociLayout, tar, sbom }: Record<"ociLayout" | "tar" | "sbom", string | undefined>,
  { reporter }: Invocation<BuildFlags>,
): Promise<(image: ProjectImage) => Promise<void>> {
  const paths = [ociLayout, tar, sbom].filter(Boolean);
  if (new Set(paths).size < paths.length)
    throw new CliError("Two of --oci-layout, --tar and --sbom name the same path.", {
      hint: "Give each a path of its own.",
    });
  const cache = new Cache(project.dir, reporter);
  const writeLayout = ociLayout ? await layoutOutput(ociLayout, name, cache) : undefined;
  const writeArchive = tar ? await archiveOutput(tar, name, cache) : undefined;
  const writeSbom = sbom ? await sbomOutput(sbom) : undefined;
  return async (image: ProjectImage): Promise<void> => {
    for (const path of [ociLayout, tar])
      if (path) reporter.step(`Writing ${formatReference(name)} to ${path}`);
    await writeLayout?.(image);
    await writeArchive?.(image);
    await writeSbom?.(image.sbom());
  };
}
