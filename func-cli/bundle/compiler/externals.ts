import { dirname, relative, sep } from "node:path";
import { CliError } from "../../errors.ts";
import { type Installed, InstalledPackages, packageNameOf } from "./installed.ts";
import { OBSTACLES, type Obstacle, obstacleInManifest } from "./obstacles.ts";
import { IN_NODE_MODULES } from "./paths.ts";

/** A package that the bundle loads from node_modules/<name>. */
export interface External {
  name: string;
  dir: string;
  reason: string;
}

const LISTED = "build.external";
const PINO = /^pino(-http)?(@|$)/;
const TYPESCRIPT = /\.([cm]?ts|[jt]sx)$/;

/** Decides which packages stay out of the bundle, from `build.external` and from what a compile finds. */
export class Externals {
  readonly #projectDir: string;
  readonly #listed: string[];
  readonly #installed = new InstalledPackages();
  /** The packages that were imported and could be left out, by folder. */
  readonly #candidates = new Map<string, Installed>();
  readonly #obstacles = new Map<string, Obstacle>();
  readonly #seenNames = new Set<string>();
  readonly #used = new Map<string, External>();

  constructor(projectDir: string, listed: string[]) {
    this.#projectDir = projectDir;
    this.#listed = listed;
    for (const entry of listed) {
      const name = entry.replace(/^!/, "");
      if (packageNameOf(name) !== name) {
        throw new CliError(
          `build.external in func.yaml has ${JSON.stringify(entry)}, which is not a package's name.`,
          {
            hint: 'Write names such as sharp or "@scope/name", with no path, version or pattern.',
          },
        );
      }
      if (name !== entry && listed.includes(name)) {
        throw new CliError(`build.external in func.yaml has both ${name} and ${entry}.`, {
          hint: "Remove one.",
        });
      }
    }
  }

  /** What to import in place of `specifier`, if its package stays out. `file` is what it resolved to. */
  specifierFor(specifier: string, importer: string, file: string): string | undefined {
    const name = packageNameOf(specifier);
    const found = name && this.#installed.find(name, dirname(importer));
    // A tsconfig path can look like a package's name.
    if (!found || !file.startsWith(found.dir + sep)) return undefined;
    this.#seenNames.add(name);
    if (this.#listed.includes(`!${name}`)) return undefined;
    if (TYPESCRIPT.test(file)) {
      if (!this.#listed.includes(name)) return undefined;
      throw new CliError(`build.external in func.yaml has ${name}, whose code Node cannot run: ${file}`, {
        hint: "Compile that package to JavaScript, or take it off the list.",
      });
    }
    this.#candidates.set(found.dir, found);
    const reason = this.#listed.includes(name)
      ? LISTED
      : (obstacleInManifest(found.manifest) ?? this.#obstacles.get(found.dir));
    return reason && this.#use(found, reason) + specifier.slice(name.length);
  }

  /** Takes the files that cannot be bundled. If that rules out more packages, compile again. */
  learn(obstacles: Iterable<[file: string, obstacle: Obstacle]>): boolean {
    const known = this.#obstacles.size;
    const ranked = [...obstacles].sort(([, a], [, b]) => OBSTACLES.indexOf(a) - OBSTACLES.indexOf(b));
    for (const [file, obstacle] of ranked) {
      const dir = this.#ownerOf(file);
      if (dir && !this.#obstacles.has(dir)) this.#obstacles.set(dir, obstacle);
    }
    if (this.#obstacles.size === known) return false;
    this.#used.clear();
    return true;
  }

  /** pino loads a transport by the name in `target`, so no import leads to it. */
  addTransports(code: string): void {
    if (![...this.#used.keys()].some((name) => PINO.test(name))) return;
    for (const [, target = ""] of code.matchAll(/\btarget["']?\s*:\s*["'`]([^"'`]+)/g)) {
      const name = packageNameOf(target);
      const found = name && this.#installed.find(name, this.#projectDir);
      if (found && !this.#used.has(name)) this.#use(found, "pino transport");
    }
  }

  /** Those that the last compile left out, and those that are listed though nothing imports them. */
  all(): External[] {
    for (const entry of this.#listed) {
      const name = entry.replace(/^!/, "");
      const found = this.#installed.find(name, this.#projectDir);
      if (found && name === entry) this.#use(found, LISTED);
      if (found || this.#seenNames.has(name)) continue;
      throw new CliError(`build.external in func.yaml has ${name}, which is not installed.`, {
        hint: `Run npm install ${name}, or take it off the list.`,
      });
    }
    return [...this.#used.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** The plain name is for the copy that the project sees. Any other has its version added. */
  #use({ name: plain, dir, manifest }: Installed, reason: string): string {
    const isProjects = this.#installed.find(plain, this.#projectDir)?.dir === dir;
    const name = isProjects ? plain : `${plain}@${String(manifest.version).replace(/[^\w.-]/g, "_")}`;
    const other = this.#used.get(name);
    // Imports resolve in no fixed order, and equal sources must choose the same of two equal copies.
    if (!other || dir < other.dir) this.#used.set(name, { name, dir, reason });
    return name;
  }

  #ownerOf(file: string): string | undefined {
    for (let dir = dirname(file); dir !== dirname(dir); dir = dirname(dir)) {
      if (dir === this.#projectDir) return undefined;
      if (this.#candidates.has(dir)) return IN_NODE_MODULES.test(sep + relative(dir, file)) ? undefined : dir;
    }
    return undefined;
  }
}
