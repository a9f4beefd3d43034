import { readFileSync } from "node:fs";
import { dirname, isAbsolute, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { Plugin, ResolveIdResult } from "rolldown";
import { InstalledPackages, packageNameOf } from "./installed.ts";
import { fileOf, isFunctionCode, isOwn } from "./paths.ts";

/** How `func run` follows a compile, which it repeats at every save. */
export interface Reloading {
  /** Our module that takes the adapter's place. */
  starter: string;
  isInspected: boolean;
  /** Called before a file of the project or its workspace is read. */
  onSource(file: string): void;
  /** Called for a module that was left out, and that may be loaded before the project's code. */
  onPreloadable(file: string): void;
}

interface Manifest {
  type?: unknown;
  sideEffects?: unknown;
  dependencies?: object;
  peerDependencies?: object;
}

const REQUIRED = "\0funqy-required:";

/** Leaves to Node what a save cannot change, wherever that keeps the order in which a build runs modules. */
export class LeftInPlace {
  readonly #installed = new InstalledPackages();
  readonly #dir: string;
  readonly #reloading: Reloading;

  readonly #compilesOwn: boolean;

  /** funqy's modules are all compiled or all left, since two copies would not know each other's markers. */
  constructor(dir: string, reloading: Reloading, compilesOwn: boolean) {
    this.#compilesOwn = compilesOwn;
    this.#dir = dir;
    this.#reloading = reloading;
  }

  own(file: string, kind: string): ResolveIdResult {
    const isLeft = !this.#compilesOwn && isOwn(file) && !/end-with-parent\.\w+$/.test(file);
    return isLeft ? this.#preloaded(file, kind) : undefined;
  }

  /** A module that has no effects, and so may be loaded at any time. */
  #preloaded(file: string, kind: string): ResolveIdResult {
    this.#reloading.onPreloadable(file);
    return { id: kind === "require-call" ? file : pathToFileURL(file).href, external: "absolute" };
  }

  /** Undefined for what has to be compiled. */
  package(specifier: string, importer: string, file: string, kind: string): ResolveIdResult {
    const name = packageNameOf(specifier);
    const found = name && this.#installed.find(name, dirname(importer));
    if (!found || !file.startsWith(found.dir + sep) || !/\.[cm]?js$/.test(file)) return undefined;
    if (isFunctionCode(file, this.#dir)) return undefined;
    const { type, sideEffects, dependencies, peerDependencies } = found.manifest as Manifest;
    // Only the compiler can give it this CLI's copy of funqy.
    if ("funqy" in { ...dependencies, ...peerDependencies }) return undefined;
    const isModule = file.endsWith(".mjs") || (type === "module" && file.endsWith(".js"));
    if (isModule) return sideEffects === false ? this.#preloaded(file, kind) : undefined;
    // Such a package may hold ES modules, written for bundlers, in files that Node takes for CommonJS.
    if (kind !== "require-call" && file.endsWith(".js") && !isCommonJs(file)) return undefined;
    if (sideEffects === false) this.#reloading.onPreloadable(file);
    // Behind a CommonJS module of ours, it runs in its turn and has the exports that a build would find.
    return { id: `${REQUIRED}${file}.cjs` };
  }

  plugin(): Plugin {
    const load = (id: string): string | undefined => {
      if (id.startsWith(REQUIRED)) {
        const file = JSON.stringify(id.slice(REQUIRED.length, -".cjs".length));
        return `module.exports = process.getBuiltinModule("node:module").createRequire(${file})(${file});`;
      }
      if (isAbsolute(id) && isFunctionCode(id, this.#dir)) this.#reloading.onSource(fileOf(id));
      return undefined;
    };
    return { name: "funqy:reloading", load };
  }
}

function isCommonJs(file: string): boolean {
  return !/^(import|export)\s*[\s{*"']/m.test(readFileSync(file, "latin1"));
}
