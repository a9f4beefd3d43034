import { isBuiltin } from "node:module";
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import type { Plugin, PluginContext, ResolveIdExtraOptions, ResolveIdResult } from "rolldown";
import { ownFile, PUBLIC_MODULES } from "../own-files.ts";
import type { Externals } from "./externals.ts";
import { idOf, isFunctionCode } from "./paths.ts";
import type { LeftInPlace } from "./reloading.ts";

interface Options {
  dir: string;
  externals: Externals;
  isLocal: boolean;
  inPlace: LeftInPlace | undefined;
}

/** All but relative paths, and those of them that may lead to a file which `idOf` renames. */
const OF_INTEREST = /^[^.]|(^|\/)(\.\.?|(index|mod)(\.\w+)?)\/?$/;

export function resolving({ dir, externals, isLocal, inPlace }: Options): Plugin {
  async function handler(
    this: PluginContext,
    specifier: string,
    importer: string | undefined,
    { kind }: ResolveIdExtraOptions,
  ): Promise<ResolveIdResult> {
    if (!importer || isBuiltin(specifier) || specifier.startsWith("\0")) return undefined;
    if (/^funqy(\/|$)/.test(specifier)) {
      const module = PUBLIC_MODULES.get(specifier);
      if (!module) return this.error(`A function cannot import "${specifier}"`);
      return inPlace?.own(ownFile(module), kind) ?? ownFile(module);
    }
    const own = inPlace?.own(specifier, kind);
    if (own) return own;
    const isRelative = specifier.startsWith(".");
    const isInPackage = !isFunctionCode(importer, dir);
    if (isRelative && isInPackage) return undefined;

    const resolved = await this.resolve(specifier, importer, { kind });
    if (!resolved) {
      // Packages try for optional peers, such as pg-native. That fails when it runs, as it would unbundled.
      return isInPackage && kind !== "import-statement" ? { id: specifier, external: true } : undefined;
    }
    if (resolved.external || !isAbsolute(resolved.id)) return resolved;
    const shipped = externals.specifierFor(specifier, importer, resolved.id);
    if (!shipped) {
      const left = inPlace?.package(specifier, importer, resolved.id, kind);
      return left ?? { ...resolved, id: idOf(resolved.id, dir) };
    }
    if (!isLocal) return { id: shipped, external: true };
    return {
      id: kind === "require-call" ? resolved.id : pathToFileURL(resolved.id).href,
      external: "absolute",
    };
  }
  return { name: "funqy:resolving", resolveId: { filter: { id: OF_INTEREST }, handler } };
}
