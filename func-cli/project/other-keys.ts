import { nearest } from "./nearest.ts";
import { formatPath, type Path } from "./problems.ts";
import { funcConfig } from "./schema/index.ts";

/** Upstream's keys for builders and operators that play no part here. */
export const WITHOUT_EFFECT = new Set([
  "builder",
  "builderImages",
  "builderMap",
  "builders",
  "buildEnvs",
  "buildpacks",
  "git",
  "build.builder",
  "build.builderImages",
  "build.buildpacks",
  "build.buildEnvs",
  "build.git",
  "build.pvcSize",
  "build.remoteStorageClass",
  "build.volumes",
  "run.startTimeout",
  "deploy.managementDisabled",
]);

const SECTIONS = {
  "": funcConfig.shape,
  "build.": funcConfig.shape.build.unwrap().shape,
  "run.": funcConfig.shape.run.unwrap().shape,
  "deploy.": funcConfig.shape.deploy.unwrap().shape,
};

export function hasNoEffect(path: Path): boolean {
  return WITHOUT_EFFECT.has(formatPath(path));
}

export function explainUnknownKey(path: Path, validKeys: string[]): string {
  const key = String(path.at(-1));
  const homes = path.length > 2 ? [] : Object.entries(SECTIONS);
  const home = homes.find(([, shape]) => Object.hasOwn(shape, key))?.[0];
  if (home !== undefined) return `is in the wrong place. Move it to ${home ? home + key : "the top level"}`;
  const guess = nearest(key, validKeys);
  return `is not a known key. ${guess ? `Did you mean "${guess}"?` : `The keys here are ${validKeys.join(", ")}`}`;
}
