import { createReadStream } from "node:fs";
import type { BundleFile } from "./types.ts";

export function sizeOf(file: BundleFile): number {
  return "contents" in file ? file.contents.length : file.size;
}

export async function* readContents(file: BundleFile): AsyncIterable<Uint8Array> {
  if ("contents" in file) yield file.contents;
  else yield* createReadStream(file.source);
}
