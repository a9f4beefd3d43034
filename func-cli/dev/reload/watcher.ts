import { type Dirent, existsSync, type FSWatcher, readdirSync, realpathSync, watch } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { LOCAL_BINDINGS } from "../../../runtime/bindings/find.ts";
import { type AssetPattern, parsePattern } from "../../bundle/shipping/asset-pattern.ts";
import { codeOf } from "../../errors.ts";

const CONFIG = /^(\.env.*|application.*\.(properties|ya?ml))$/;
const PROJECT_FILE = /^(func(\.local)?\.yaml|config|package-lock\.json|pnpm-lock\.yaml|yarn\.lock)$/;
const COMPILER_SETTINGS = /^(package|tsconfig.*)\.json$/;
const SOURCE = /\.([cm]?[jt]sx?|json)$/;
const EDITORS_OWN = /(~|\.sw[a-p]|\.tmp|___jb_\w+___)$|^(\.#|#|4913$)/;
const NOT_SOURCES = /^(node_modules|\..*)$/;
const FOLDERS_AT_MOST = 2000;

/**
 * Watches what one version of a project was made from. It watches folders, since an editor that
 * saves by renaming leaves a file's own watcher on the old file.
 */
export class Watcher {
  readonly #dir: string;
  readonly #onChange: (file: string) => void;
  readonly #onTrouble: (message: string) => void;
  readonly #folders = new Map<string, FSWatcher | undefined>();
  readonly #files = new Set<string>();
  #assets: AssetPattern[] = [];
  #takesAnySource = false;

  /** `dir` has its links followed. */
  constructor(dir: string, onChange: (file: string) => void, onTrouble: (message: string) => void) {
    this.#dir = dir;
    this.#onChange = onChange;
    this.#onTrouble = onTrouble;
    for (const folder of [dir, join(dir, "config")]) {
      this.#watch(folder);
      const links = entriesOf(folder).filter((entry) => entry.isSymbolicLink());
      for (const { name } of links)
        if (this.#matters(join(folder, name))) this.#addTarget(join(folder, name));
    }
    this.#watch(join(dir, LOCAL_BINDINGS));
  }

  /** The folders above it count too: one may be replaced whole, or hold its package.json. */
  addFile(file: string): void {
    this.#files.add(file);
    this.#watch(dirname(file));
    for (let above = dirname(dirname(file)); !(this.#dir + sep).startsWith(join(above, sep)); ) {
      this.#watch(above);
      if (above === dirname(above)) break;
      above = dirname(above);
    }
  }

  addAssets(include: string[]): void {
    this.#assets = include.map((text) => parsePattern(text, this.#dir));
    this.#watchTree(this.#dir, (folder) => this.#leadsToAssets(this.#pathOf(folder)));
  }

  /** After a failure, the cure may be a file that is not there yet, or an install. */
  addAnySource(): void {
    this.#takesAnySource = true;
    const outside = [...this.#files].map(dirname).filter((folder) => this.#pathOf(folder).startsWith("../"));
    for (const root of new Set([this.#dir, ...outside])) {
      this.#watchTree(root, (folder) => !NOT_SOURCES.test(basename(folder)));
    }
    this.#files.add(join(this.#dir, "node_modules", ".package-lock.json"));
    this.#watch(join(this.#dir, "node_modules"));
  }

  close(): void {
    for (const watcher of this.#folders.values()) watcher?.close();
  }

  #matters(file: string): boolean {
    const [name, folder, path] = [basename(file), dirname(file), this.#pathOf(file)];
    if (this.#files.has(file) || this.#folders.has(file)) return true;
    if (EDITORS_OWN.test(name) || name === ".func") return false;
    if (folder === join(this.#dir, LOCAL_BINDINGS)) return !name.startsWith(".");
    if (COMPILER_SETTINGS.test(name) || (folder === this.#dir && PROJECT_FILE.test(name))) return true;
    if (CONFIG.test(name) && (folder === this.#dir || folder === join(this.#dir, "config"))) return true;
    if (this.#takesAnySource && (SOURCE.test(name) || (!NOT_SOURCES.test(name) && isFolder(file))))
      return true;
    const matching = path.startsWith("../") ? [] : this.#assets.filter(({ matches }) => matches(path));
    if (matching.length > 0) return !matching.some(({ isExclusion }) => isExclusion);
    return this.#leadsToAssets(path) && isFolder(file);
  }

  #leadsToAssets(path: string): boolean {
    if (/^\.\.\/|(^|\/)(node_modules|\.git|\.func)$/.test(path)) return false;
    return this.#assets.some(({ isExclusion, base, reaches }) => {
      const isBelow = base === "" || path.startsWith(`${base}/`);
      return !isExclusion && (`${base}/`.startsWith(`${path}/`) || (isBelow && reaches(path)));
    });
  }

  #pathOf(file: string): string {
    return relative(this.#dir, file).replaceAll(sep, "/");
  }

  #addTarget(link: string): void {
    try {
      this.addFile(realpathSync(link));
    } catch {
      // It leads nowhere.
    }
  }

  #watchTree(folder: string, isWanted: (folder: string) => boolean): void {
    if (this.#folders.size >= FOLDERS_AT_MOST) {
      this.#onTrouble(`Only ${FOLDERS_AT_MOST} folders are watched for new and included files.`);
      return;
    }
    this.#watch(folder);
    for (const entry of entriesOf(folder)) {
      const below = join(folder, entry.name);
      if (entry.isDirectory() && isWanted(below)) this.#watchTree(below, isWanted);
    }
  }

  #watch(folder: string): void {
    if (this.#folders.has(folder)) return;
    this.#folders.set(folder, undefined);
    try {
      const watcher = watch(folder, (_, name) => {
        const file = join(folder, name ?? "");
        if (this.#matters(file)) this.#onChange(file);
      });
      this.#folders.set(
        folder,
        watcher.on("error", (): void => this.#onChange(folder)),
      );
    } catch (error) {
      const code = codeOf(error);
      if (code === "ENOENT" || code === "ENOTDIR") return;
      const advice = code === "EACCES" ? "" : " On Linux, raise the fs.inotify limits.";
      this.#onTrouble(`Some saves will go unnoticed: a folder cannot be watched (${code}).${advice}`);
    }
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function isFolder(path: string): boolean {
  return existsSync(join(path, sep));
}
