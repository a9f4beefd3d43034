import { compileProject } from "../bundle/index.ts";
import type { Target } from "../bundle/types.ts";
import type { Project } from "../project/index.ts";
import type { Reporter } from "../reporter.ts";
import { labelsOf, readAbout } from "./about.ts";
import { assembleImage, type BuiltImage, type Contents } from "./assemble.ts";
import { type BaseOptions, resolveBase } from "./base.ts";
import { Cache } from "./cache/index.ts";
import { machineOfBase } from "./machine.ts";
import { formatPlatform } from "./platform.ts";
import { sbomFile, sbomOf } from "./sbom/index.ts";

interface BuildOptions {
  base: BaseOptions;
  target: Target;
  env: NodeJS.ProcessEnv;
  reporter: Reporter;
}

export interface ProjectImage extends BuiltImage {
  /** One SBOM for all of its platforms. */
  sbom(): Buffer;
}

/** Compiles a project while its base resolves, and makes an image of the two for each platform. */
export async function buildProjectImage(project: Project, options: BuildOptions): Promise<ProjectImage> {
  const { target, env, reporter } = options;
  const resolving = resolveBase(options.base);
  const reading = readAbout(project, env, reporter);
  // A compile error is reported first, however soon the others fail.
  for (const work of [resolving, reading]) work.catch((): void => {});
  const compiled = await compileProject(project, { target, reporter });
  const about = await reading;

  const platforms: Contents[] = [];
  for (const base of (await resolving).images) {
    const machine = machineOfBase(base.config);
    reporter.detail(
      `The base for ${formatPlatform(base.config.platform)} is ${base.digest}, with ${machine.libc}`,
    );
    const bundle = await compiled.bundleFor(machine);
    platforms.push({ base, bundle, sbom: sbomFile(about, { base, bundle }) });
  }
  const cache = new Cache(project.dir, reporter);
  const image = await assembleImage(platforms, { labels: labelsOf(about), created: about.created, cache });
  return { ...image, sbom: (): Buffer => sbomOf(about, platforms) };
}
