import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { CliError } from "../../errors.ts";
import type { Machine } from "../types.ts";
import { supports } from "./machine.ts";
import { type Manifest, readManifest } from "./manifest.ts";

/** A package as it is installed: one for each real folder. */
export interface Installed {
  name: string;
  dir: string;
  manifest: Manifest;
  /** By the name that it requires them by, which for an alias is not their own. */
  dependencies: Map<string, Installed>;
}

export interface Import {
  name: string;
  dir: string;
}

interface Graph {
  roots: Map<string, Installed>;
  all: Installed[];
}

/** A name becomes a path in the bundle, so it must not be able to leave node_modules. */
const PACKAGE_NAME = /^(@[^/\\]+\/)?[^@./\\][^/\\]*$/;

/** Follows dependencies as Node would find them, which is the same walk for every package manager. */
export function readGraph(imports: Import[], machine: Machine): Graph {
  const byDir = new Map<string, Installed>();
  const roots = new Map<string, Installed>();
  const add = (found: Installed): Installed => {
    if (!byDir.has(found.dir)) byDir.set(found.dir, found);
    return byDir.get(found.dir) ?? found;
  };

  for (const { name, dir } of imports.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const root = add(readInstalled(name, dir));
    const rival = roots.get(name) ?? root;
    if (rival.manifest.version !== root.manifest.version) throw twoVersions(name, rival, root);
    roots.set(name, rival);
  }
  // A Map's iterator also visits what is added on the way.
  for (const owner of byDir.values()) {
    const { dependencies, optional, peers } = owner.manifest;
    for (const name of [...new Set([...dependencies, ...optional.keys(), ...peers])].sort()) {
      const isRequired = dependencies.includes(name) && !optional.has(name);
      const found = findInstalled(name, owner.dir);
      if (!found && isRequired) throw notInstalled(name, owner);
      if (found && (isRequired || supports(found.manifest, machine)))
        owner.dependencies.set(name, add(found));
    }
  }
  return { roots, all: [...byDir.values()] };
}

export function labelOf({ name, manifest: { version } }: Installed): string {
  return version ? `${name}@${version}` : name;
}

export function findInstalled(name: string, from: string): Installed | undefined {
  if (!PACKAGE_NAME.test(name)) return undefined;
  const dir = join(basename(from) === "node_modules" ? from : join(from, "node_modules"), name);
  if (existsSync(join(dir, "package.json"))) return readInstalled(name, dir);
  return dirname(from) === from ? undefined : findInstalled(name, dirname(from));
}

function readInstalled(name: string, dir: string): Installed {
  const manifest = readManifest(dir);
  if (!manifest || !PACKAGE_NAME.test(name)) {
    throw new CliError(`Cannot ship ${name}: ${dir} is not a package.`, {
      hint: "A package has a name such as pg or @scope/name, and a package.json.",
    });
  }
  return { name: manifest.name ?? name, dir: realpathSync(dir), manifest, dependencies: new Map() };
}

function notInstalled(name: string, owner: Installed): CliError {
  return new CliError(`${labelOf(owner)} depends on ${name}, which is not installed.`, {
    hint: "Install the project's packages again, with npm install or pnpm install.",
  });
}

function twoVersions(name: string, first: Installed, second: Installed): CliError {
  return new CliError(`The bundle imports both ${labelOf(first)} and ${labelOf(second)} as ${name}.`, {
    hint: `Add the package that needs the other version to build.external. "npm explain ${name}" or "pnpm why ${name}" names it.`,
  });
}
