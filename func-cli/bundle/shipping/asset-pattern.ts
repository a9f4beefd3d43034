import { existsSync } from "node:fs";
import { join, posix, win32 } from "node:path";
import picomatch from "picomatch";
import { CliError } from "../../errors.ts";

/** One entry of `build.include`. */
export interface AssetPattern {
  text: string;
  /** It starts with "!", and takes files away. */
  isExclusion: boolean;
  /** The part before any wildcard: "" for the project's folder. */
  base: string;
  matches(path: string): boolean;
  /** Whether a match could lie below this folder. */
  reaches(folder: string): boolean;
}

export function parsePattern(text: string, dir: string): AssetPattern {
  const isExclusion = /^!(?!\()/.test(text);
  const written = isExclusion ? text.slice(1) : text;
  const glob = posix.normalize(written).replace(/\/$/, "").replace(/^\.$/, "**");
  if (win32.isAbsolute(written) || /(^|[/{,])\.\.($|[/\\,}])/.test(glob)) {
    throw new CliError(`build.include: "${text}" is outside the project.`, {
      hint: "Write a path relative to func.yaml, and copy files from elsewhere into the project first.",
    });
  }
  // A name such as [id].html means itself where that file exists.
  const scanned = picomatch.scan(glob, { unescape: true });
  const isLiteral = existsSync(join(dir, glob));
  if (isLiteral || !scanned.isGlob) {
    const base = isLiteral ? glob : scanned.base;
    return {
      text,
      isExclusion,
      base,
      matches: (path) => `${path}/`.startsWith(`${base}/`),
      reaches: () => true,
    };
  }
  const isMatch = picomatch(glob.normalize(), { dot: true });
  const depth = glob.includes("**") ? Number.POSITIVE_INFINITY : glob.split("/").length;
  return {
    text,
    isExclusion,
    base: scanned.base,
    matches: (path) => isMatch(path.normalize()),
    reaches: (folder) => folder.split("/").length < depth,
  };
}
