import type { Project } from "../../project/index.ts";
import type { Reporter } from "../../reporter.ts";
import type { BundleFile } from "../types.ts";

export { describePackages } from "./describe.ts";
export { hostMachine } from "./machine.ts";
export { shipPackages } from "./ship.ts";

/** The files that `build.include` names. A project without it does not load the glob libraries. */
export async function includedFiles(project: Project, reporter: Reporter): Promise<BundleFile[]> {
  if (project.config.build.include.length === 0) return [];
  const { findAssets } = await import("./assets.ts");
  return findAssets(project.dir, project.config.build.include, reporter);
}
