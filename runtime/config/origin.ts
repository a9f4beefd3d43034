import type { Env } from "../settings.ts";
import type { YamlLibrary } from "./formats/yaml.ts";
import type { Place } from "./layer.ts";

/** Where this process's configuration comes from, besides the environment. A build fills it in. */
export interface Origin {
  /** The project's application files. If a build has not given them, they are read from its folder. */
  packaged?: Place[];
  /** The folders that `run.volumes` mounts. */
  mounts?: string[];
  yaml?: YamlLibrary;
  /** Set once the config server has been asked, or has been found to be switched off. */
  remote?: { places: Place[]; problems: string[] };
  /** Only the markers are wanted: this machine's files say nothing of production, and keys may be missing. */
  isForMarkers?: boolean;
}

export const origin: Origin = {};

/** Deno throws without --allow-env. */
export function processEnv(): Env {
  try {
    return { ...globalThis.process?.env };
  } catch {
    return {};
  }
}

/** The working directory, then the folder of the bundle that this module is in. */
export function startFolders(): string[] {
  try {
    const { fileURLToPath } = process.getBuiltinModule("node:url");
    return [...new Set([process.cwd(), fileURLToPath(import.meta.url).replace(/[\\/][^\\/]*$/, "")])];
  } catch {
    return [];
  }
}

/** One test run may span several projects, so the project is the one whose code has called us. */
export function callingProject(): string {
  const { existsSync } = process.getBuiltinModule("node:fs");
  const { dirname, join } = process.getBuiltinModule("node:path");
  const { fileURLToPath } = process.getBuiltinModule("node:url");
  const frames = (new Error().stack ?? "").matchAll(
    /(?:\(|at (?:async )?)((?:file:|\/|\w:).*):\d+:\d+\)?$/gm,
  );
  for (const [, file = ""] of frames) {
    if (file.includes("node_modules")) continue;
    let dir = dirname(file.startsWith("file:") ? fileURLToPath(file) : file);
    for (; dir !== dirname(dir); dir = dirname(dir)) if (existsSync(join(dir, "func.yaml"))) return dir;
  }
  return process.cwd();
}

/** Where funqy runs unbundled, the library is beside it. The compiler does not follow this. */
export function loadYaml(): YamlLibrary | undefined {
  if (origin.yaml || origin.packaged) return origin.yaml;
  try {
    return process.getBuiltinModule("node:module").createRequire(import.meta.url)("yaml");
  } catch {
    return undefined;
  }
}

/** Not by its variable, which a built function that a test starts would inherit. */
export function isUnderTest(): boolean {
  return "__vitest_worker__" in globalThis;
}
