import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** The package's own folder, found by its name so that the sources and dist both reach it. */
export function ownPackageRoot(): string {
  const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);
  return dirname(require.resolve("funqy/package.json"));
}

export function ownVersion(): string {
  return JSON.parse(readFileSync(join(ownPackageRoot(), "package.json"), "utf8")).version;
}
