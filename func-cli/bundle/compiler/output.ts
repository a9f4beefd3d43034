import { dirname, posix, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { OutputOptions, PreRenderedChunk, RenderedChunk } from "rolldown";
import { minify } from "rolldown/utils";
import type { CompiledFile, Part } from "../types.ts";
import type { Script } from "./helpers.ts";
import { LOCATE } from "./locations.ts";
import { fileOf, isFunctionCode, portablePath } from "./paths.ts";

export const MAIN = "index.mjs";
export const STARTER_ID = "\0funqy-main.js";
export const CONFIG_ID = "\0funqy-config.js";

const GROUPS = ["dependencies", "lazy-dependencies"] as const;

export function outputOptions(dir: string, isLocal: boolean, relocated: Set<string>): OutputOptions {
  const isDependency = (id: string): boolean =>
    id !== STARTER_ID && id !== CONFIG_ID && !isFunctionCode(id, dir);
  return {
    dir,
    format: "esm",
    entryFileNames: MAIN,
    chunkFileNames: ({ name }: PreRenderedChunk): string =>
      isGroup(name) ? "[name].mjs" : "chunk-[name].mjs",
    codeSplitting: {
      includeDependenciesRecursively: false,
      groups: [
        { name: GROUPS[0], test: isDependency, tags: ["$initial"], priority: 1 },
        // What only import() reaches is not parsed at start-up.
        { name: GROUPS[1], test: isDependency },
      ],
    },
    // Otherwise every dependency would run before any of the project's modules.
    strictExecutionOrder: true,
    keepNames: true,
    // Short names are dealt out by use, so an edit to a function could change the dependencies' file.
    minifyInternalExports: false,
    minify: false,
    plugins: [{ name: "funqy:shrinking", renderChunk: shrink }],
    comments: { legal: true, annotation: false, jsdoc: false },
    intro: ({ moduleIds }: RenderedChunk): string =>
      moduleIds.some((id) => relocated.has(id)) ? LOCATE : "",
    sourcemap: isLocal ? true : "hidden",
    sourcemapExcludeSources: !isLocal,
    // It would depend on whether funqy itself lies in a node_modules folder.
    sourcemapIgnoreList: false,
    sourcemapPathTransform: (source: string, map: string): string => {
      if (source.includes("\0")) return "funqy/start";
      const file = fileOf(resolve(dirname(map), source));
      return isLocal ? pathToFileURL(file).href : portablePath(file, dir);
    },
  };
}

/**
 * Without white space the output has no comments that name this machine's folders. Short variable
 * names save start-up time, but spoil messages such as "x is not a function", so only packages get them.
 */
async function shrink(
  source: string,
  { fileName, name }: RenderedChunk,
): Promise<{ code: string; map?: string }> {
  const { code, map, errors } = await minify(fileName, source, {
    module: true,
    compress: false,
    mangle: isGroup(name) && { keepNames: true },
    codegen: { removeWhitespace: true, legalComments: "inline" },
    sourcemap: true,
  });
  if (errors[0]) throw new Error(`${fileName}: ${errors[0].message}`);
  return { code, map: JSON.stringify({ ...map, sourcesContent: undefined }) };
}

export function filesOf({ fileName, name, code, map }: Script): CompiledFile[] {
  const part: Part = isGroup(name) ? "dependencies" : "function";
  const files: CompiledFile[] = [{ path: fileName, part, contents: Buffer.from(code) }];
  if (map) files.push({ path: `${fileName}.map`, part, contents: Buffer.from(JSON.stringify(map)) });
  return files;
}

/** A path such as `${__dirname}/../templates` can be opened only if the module's folder exists. */
export function folderKeepers(relocated: string[], dir: string): CompiledFile[] {
  const folders = new Set(relocated.map((id) => posix.dirname(portablePath(fileOf(id), dir))));
  return [...folders]
    .filter((folder) => !/^(\.\.?|node_modules)(\/|$)/.test(folder))
    .sort()
    .map((folder) => ({ path: `${folder}/.funqy-keep`, part: "function", contents: new Uint8Array() }));
}

export function isGroup(name: string): boolean {
  return GROUPS.some((group) => group === name);
}
