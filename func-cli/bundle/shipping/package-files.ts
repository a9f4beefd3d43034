import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join, relative, sep } from "node:path";
import type { Reporter } from "../../reporter.ts";
import type { CopiedFile } from "../types.ts";
import { type Installed, labelOf } from "./graph.ts";
import { isPrivateKey, isPrivatePath } from "./secrets.ts";

const TYPES = /\.d\.[cm]?ts(\.map)?$/;
const TOOL_LEAVINGS = /(^|\/)(\.DS_Store|\.github|\.idea|\.vscode|\.turbo|\.nyc_output|[^/]*\.tsbuildinfo)$/;
/** These also hold the paths of the computer that compiled the addon. */
const GYP_LEAVINGS = /^build\/(.*\/)?(\.deps|[^/]*Makefile|config\.gypi|[^/]*\.(mk|o|a))$/;

/** A package's files, at paths relative to it. Links are followed, and come out as copies. */
export function packageFiles(installed: Installed, keepsTypes: boolean, reporter: Reporter): CopiedFile[] {
  const { dir } = installed;
  // What was never published may hold anything. pnpm copies "file:" packages into its own folder.
  const isLocal = !dir.split(sep).includes("node_modules") || dir.includes("@file+");
  const usesGyp = existsSync(join(dir, "binding.gyp"));
  const isUnused = (path: string): boolean =>
    path === "node_modules" ||
    (isLocal && path.endsWith("/node_modules")) ||
    TOOL_LEAVINGS.test(path) ||
    (!keepsTypes && TYPES.test(path)) ||
    (usesGyp && GYP_LEAVINGS.test(path));

  function* walk(folder: string, prefix: string, above: string[]): Generator<CopiedFile> {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = prefix + entry.name;
      let source = join(folder, entry.name);
      if (isUnused(path) || isPrivatePath(entry.name)) continue;
      if (entry.isSymbolicLink()) {
        if (!existsSync(source)) continue;
        source = realpathSync(source);
        const leadsBack = above.some((parent) => (parent + sep).startsWith(source + sep));
        if (leadsBack || isPrivatePath(relative(dir, source))) continue;
      }
      const stats = statSync(source);
      if (stats.isDirectory()) yield* walk(source, `${path}/`, [...above, source]);
      if (!stats.isFile()) continue;
      const isExecutable = (stats.mode & 0o100) !== 0;
      const file: CopiedFile = { path, part: "packages", source, size: stats.size, isExecutable };
      if (!isLocal || !isPrivateKey(file)) yield file;
      else reporter.warn(`${path} in ${labelOf(installed)} is left out: it looks like a private key.`);
    }
  }
  return [...walk(dir, "", [dir])];
}
