import { existsSync } from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import type { BundledPackage } from "../types.ts";
import { type Manifest, readManifest } from "./manifest.ts";

/** The packages that compiled-in files belong to, without the project's own. */
export async function describePackages(inputFiles: string[]): Promise<BundledPackage[]> {
  const owners = new Map<string, BundledPackage | undefined>();

  function ownerOf(dir: string): BundledPackage | undefined {
    if (!owners.has(dir)) owners.set(dir, findOwner(dir));
    return owners.get(dir);
  }

  function findOwner(dir: string): BundledPackage | undefined {
    const isInstalled = dir.split(sep).includes("node_modules");
    const installedAs = installedName(dir);
    // Inside an installed package, a package.json only sets the module type or an entry point.
    const manifest = isInstalled && installedAs === undefined ? undefined : readManifest(dir);
    // A checkout of funqy has a func.yaml of its own.
    if (!isInstalled && manifest?.name !== "funqy" && existsSync(join(dir, "func.yaml"))) return undefined;
    const name = manifest?.name ?? installedAs;
    if (name !== undefined) return describe(name, manifest, false);
    return basename(dir) === "node_modules" || dirname(dir) === dir ? undefined : ownerOf(dirname(dir));
  }

  return distinctPackages(inputFiles.flatMap((file) => ownerOf(dirname(file)) ?? []));
}

export function describe(name: string, manifest: Manifest | undefined, isFolder: boolean): BundledPackage {
  return { name, version: manifest?.version, license: manifest?.license, isFolder };
}

export function distinctPackages(packages: BundledPackage[]): BundledPackage[] {
  const byKey = new Map(packages.map((entry) => [`${entry.name} ${entry.version ?? ""}`, entry]));
  return [...byKey].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, entry]) => entry);
}

function installedName(dir: string): string | undefined {
  return /[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^@.\\/][^\\/]*)$/.exec(dir)?.[1]?.replace("\\", "/");
}
