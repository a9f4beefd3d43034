// Runs first in a built function. Node's --enable-source-maps would parse every map at start-up;
// this reads a map only once a stack passes through its file.
import type { SourceMap, SourceMapping } from "node:module";
import { StartError } from "../../runtime/errors.ts";
import { translateStacksWith } from "../../runtime/stack.ts";

const FRAME = /^(\s+at .*?)(file:\/\/\S+\.mjs):(\d+):(\d+)/gm;
/** Their maps can take megabytes, and libraries read stacks that nobody ever sees. */
const DEPENDENCIES = /dependencies\.mjs$/;

const folder = import.meta.url.slice(0, import.meta.url.lastIndexOf("/") + 1);
const maps = new Map<string, SourceMap | undefined>();

function mapOf(url: string): SourceMap | undefined {
  if (!url.startsWith(folder) || url.includes("/", folder.length)) return undefined;
  if (!maps.has(url)) maps.set(url, readMap(url));
  return maps.get(url);
}

function readMap(url: string): SourceMap | undefined {
  try {
    const text = process.getBuiltinModule("node:fs").readFileSync(new URL(`${url}.map`), "utf8");
    return new (process.getBuiltinModule("node:module").SourceMap)(JSON.parse(text));
  } catch {
    // A stack that names the bundle is better than none.
    return undefined;
  }
}

function translate(stack: string, skipped?: RegExp): string {
  return stack.replace(FRAME, (frame, start: string, url: string, line: string, column: string) => {
    const map = skipped?.test(url) ? undefined : mapOf(url);
    const entry = map?.findEntry(Number(line) - 1, Number(column) - 1) as SourceMapping | undefined;
    if (!entry?.originalSource) return frame;
    return `${start}${entry.originalSource}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  });
}

/** Node's own report would quote the bundle's line, which is the whole file. */
function reportCrash(error: unknown): void {
  if (error instanceof StartError) console.error(`Cannot start: ${error.message}`);
  else console.error(translate(process.getBuiltinModule("node:util").inspect(error)));
  process.exit(1);
}

/** From here on the adapter deals with stray errors. */
export function loaded(): void {
  process.off("uncaughtException", reportCrash);
}

process.on("uncaughtException", reportCrash);
translateStacksWith(translate);

// For stacks that the functions print themselves, with console.error or their own logger.
const format = Error.prepareStackTrace;
if (format) {
  Error.prepareStackTrace = (error: Error, frames: NodeJS.CallSite[]): unknown => {
    const stack: unknown = format(error, frames);
    return typeof stack === "string" ? translate(stack, DEPENDENCIES) : stack;
  };
}
