import { readFileSync } from "node:fs";

/** The package's own manifest, found by its name so that the sources and dist both reach it. */
export function ownVersion(): string {
  const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);
  return JSON.parse(readFileSync(require.resolve("funqy/package.json"), "utf8")).version;
}
