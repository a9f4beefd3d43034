import { resolve } from "node:path";
import { writeFolder } from "../bundle/folder.ts";
import { bundle } from "../bundle/index.ts";
import type { Target } from "../bundle/types.ts";
import { CliError } from "../errors.ts";
import { pushImage } from "../image/index.ts";
import { loadProject, type Project } from "../project/index.ts";
import { formatReference } from "../registry/reference.ts";
import { buildImage, type ImageFlags, imageName, pinned, withRegistries } from "./image-flags.ts";
import { type Invocation, type OutputFlags, type ProjectFlags, printResult } from "./invocation.ts";

interface BuildFlags extends ProjectFlags, ImageFlags, OutputFlags {
  push?: boolean;
  target?: Target;
  out?: string;
}

export async function run(invocation: Invocation<BuildFlags>): Promise<void> {
  const { flags, reporter } = invocation;
  const project = await loadProject(flags.path, reporter);
  if (flags.out) return buildFolder(project, resolve(flags.out), invocation);

  const name = imageName(project, invocation);
  if (name.digest) {
    throw new CliError(`Cannot build ${formatReference(name)}: a digest comes from the build.`, {
      hint: "Name the image with a tag, or with none.",
    });
  }
  const { digest } = await withRegistries(project, invocation, async (registries) => {
    const image = await buildImage(project, invocation, registries, flags.target);
    reporter.step(flags.push ? `Pushing ${formatReference(name)}` : "Not pushed. Add --push to push it.");
    if (flags.push) await pushImage(image, name, { registries, reporter });
    return image;
  });
  const image = pinned(name, digest);
  printResult(flags, image, { image, digest, pushed: flags.push === true });
}

async function buildFolder(project: Project, dir: string, invocation: Invocation<BuildFlags>): Promise<void> {
  const { flags, reporter, typed } = invocation;
  if (flags.push && typed("push")) {
    throw new CliError("--out writes a folder, so there is no image to push.", {
      hint: "Leave out --out or --push.",
    });
  }
  const target = flags.target ?? "standalone";
  reporter.step(`Building ${project.config.name} for ${target}`);
  await writeFolder(await bundle(project, { target, reporter }), dir);
  printResult(flags, dir, { target, out: dir });
}
