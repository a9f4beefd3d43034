import { existsSync, lstatSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
import { CliError } from "../../errors.ts";
import type { CopiedFile } from "../types.ts";
import type { AssetPattern } from "./asset-pattern.ts";

/** The files that a pattern matches. `isLeftOut` is asked about folders too, which are then not entered. */
export function matchingFiles(
  root: string,
  pattern: AssetPattern,
  isLeftOut: (path: string) => boolean,
): CopiedFile[] {
  function* visit(path: string, above: string[]): Generator<CopiedFile> {
    const place = join(root, path);
    const isMatch = pattern.matches(path);
    const isWanted = path === pattern.base || isMatch || (pattern.reaches(path) && isFolder(place));
    if (!isWanted || (path !== "" && isLeftOut(path))) return;
    const isOnTheWay = !isMatch && path !== pattern.base;
    // A wildcard does not search through a link out of the project, as in other tools' globs.
    if (isOnTheWay && !isInside(root, realpathSync(place))) return;
    const source = followLinks(root, path);
    const stats = statSync(source);
    if (stats.isFile() && isMatch) {
      yield { path, part: "assets", source, size: stats.size, isExecutable: (stats.mode & 0o100) !== 0 };
    }
    if (!stats.isDirectory() || above.includes(source)) return;
    if (path !== pattern.base && isBuildOutput(source)) return;
    for (const name of readdirSync(source)) {
      if (name !== "node_modules") yield* visit(path === "" ? name : `${path}/${name}`, [...above, source]);
    }
  }
  const start = join(root, pattern.base);
  const exists = isFolder(join(start, "..")) && lstatSync(start, { throwIfNoEntry: false });
  return exists ? [...visit(pattern.base, [])] : [];
}

function followLinks(root: string, path: string): string {
  const hint = "Put a copy in its place, or list it in .funcignore.";
  if (!existsSync(join(root, path)))
    throw new CliError(`build.include: ${path} is a link to nothing.`, { hint });
  const source = realpathSync(join(root, path));
  if (isInside(root, source)) return source;
  throw new CliError(`build.include: ${path} leads out of the project, through a link to ${source}.`, {
    hint,
  });
}

function isInside(root: string, place: string): boolean {
  const path = relative(root, place);
  return path.split(sep)[0] !== ".." && !isAbsolute(path);
}

function isFolder(place: string): boolean {
  return existsSync(place) && statSync(place).isDirectory();
}

/** Otherwise each build into the project would hold the one before it. */
function isBuildOutput(folder: string): boolean {
  if (existsSync(join(folder, "oci-layout"))) return true;
  const manifest = join(folder, "package.json");
  return existsSync(manifest) && /"funqy":\s*\{\s*"files":/.test(readFileSync(manifest, "utf8"));
}
