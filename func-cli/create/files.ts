import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

/** Contents by relative path, with forward slashes. */
export type Files<Contents = string | Uint8Array> = Map<string, Contents>;

/** The file at `path`, or all those under it, in one order on every machine. */
export function readTree(root: string, path: string = ""): [path: string, contents: Buffer][] {
  const place = join(root, path);
  if (!statSync(place).isDirectory()) return [[path, readFileSync(place)]];
  return readdirSync(place)
    .filter((name) => name !== "node_modules" && !name.startsWith("."))
    .sort()
    .flatMap((name) => readTree(root, path ? `${path}/${name}` : name));
}
