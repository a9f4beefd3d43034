import { realpathSync } from "node:fs";
import { relative, sep } from "node:path";
import { CliError, codeOf, messageOf } from "../../errors.ts";
import type { Reporter } from "../../reporter.ts";
import type { CopiedFile } from "../types.ts";
import { type AssetPattern, parsePattern } from "./asset-pattern.ts";
import { matchingFiles } from "./asset-walk.ts";
import { type IsIgnored, readFuncignore } from "./funcignore.ts";
import { isPrivateKey, isPrivatePath } from "./secrets.ts";

const BUNDLE_OWN = /^((index|dependencies)\.mjs(\.map)?|package\.json|funqy\.cdx\.json)(\/|$)/i;
/** They hold secrets for this machine alone, so not even naming one takes it. Nor do editors' copies go in. */
const LOCAL_VALUES = /(^|\/)([.#]*func\.local\.ya?ml[^/]*$|\.bindings\/)/i;
const PROJECT_OWN = /(^|\/)(func\.yaml|\.funcignore|\.gitignore|\.DS_Store)$/;

interface Search {
  root: string;
  isIgnored: IsIgnored;
  exclusions: AssetPattern[];
  warnings: Set<string>;
}

/** What `build.include` matches, less what .funcignore lists. */
export async function findAssets(dir: string, include: string[], reporter: Reporter): Promise<CopiedFile[]> {
  const root = realpathSync(dir);
  const patterns = include.map((text) => parsePattern(text, root));
  const exclusions = patterns.filter(({ isExclusion }) => isExclusion);
  const search = { root, isIgnored: await readFuncignore(root), exclusions, warnings: new Set<string>() };
  try {
    const files = patterns.flatMap((pattern) => (pattern.isExclusion ? [] : filesOf(pattern, search)));
    const byPath = new Map(files.map((file) => [file.path, file]));
    for (const warning of search.warnings) reporter.warn(warning);
    return [...byPath.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
  } catch (cause) {
    if (cause instanceof CliError || codeOf(cause) === undefined) throw cause;
    throw new CliError(`build.include: ${messageOf(cause)}`, {
      hint: "Check that you may read it, or list it in .funcignore.",
      cause,
    });
  }
}

function filesOf(pattern: AssetPattern, { root, isIgnored, exclusions, warnings }: Search): CopiedFile[] {
  refuseClash(pattern);
  let firstLeftOut: string | undefined;
  const leaveOut = (path: string, reason: string): true => {
    firstLeftOut ??= `${path} is left out: ${reason}.`;
    return true;
  };
  const isLeftOut = (path: string): boolean => {
    if (isIgnored(path)) return leaveOut(path, ".funcignore lists it");
    if (exclusions.some(({ matches }) => matches(path))) return leaveOut(path, 'a "!" pattern matches it');
    if (path === pattern.base) return false;
    return PROJECT_OWN.test(path) || (isPrivatePath(path) && leaveOut(path, "it may hold secrets"));
  };

  const files = matchingFiles(root, pattern, isLeftOut).filter((file) => {
    // A link is judged by what it leads to as well.
    const target = relative(root, file.source).replaceAll(sep, "/");
    if (LOCAL_VALUES.test(file.path) || LOCAL_VALUES.test(target))
      return !leaveOut(file.path, "it holds this machine's secrets");
    if (isIgnored(target)) return !leaveOut(file.path, `.funcignore lists ${target}`);
    const isSecret =
      isPrivatePath(target) ||
      isPrivateKey(file) ||
      (target !== file.path && isPrivateKey({ ...file, path: target }));
    if (file.path === pattern.base) {
      if (isSecret)
        warnings.add(
          `build.include names ${file.path}, which may hold secrets. Whoever gets the build can read it.`,
        );
      return true;
    }
    if (!isSecret && !BUNDLE_OWN.test(file.path)) return true;
    const reason = isSecret ? "it may hold secrets" : "the bundle has its own file of that name";
    warnings.add(`build.include: ${file.path} is left out: ${reason}.`);
    return !leaveOut(file.path, reason);
  });
  if (files.length > 0) return files;
  throw new CliError(`build.include: "${pattern.text}" matches no file.`, {
    hint: firstLeftOut ?? "Patterns are relative to func.yaml and use forward slashes, as in templates/**.",
  });
}

function refuseClash({ text, base }: AssetPattern): void {
  if (base.split("/").includes("node_modules")) {
    throw new CliError(`build.include: "${text}" is inside node_modules.`, {
      hint: "Name the package in build.external, which ships all of its files.",
    });
  }
  if (BUNDLE_OWN.test(base)) {
    throw new CliError(`build.include: "${text}" would replace a file of the bundle itself.`, {
      hint: "Import it, so that it is compiled in, or move it into a folder.",
    });
  }
}
