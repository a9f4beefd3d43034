import { basename, resolve } from "node:path";

/** Leaves room in a 63-character label for what Knative appends, such as `-00001-private`. */
const MAX_LENGTH = 48;

/** The folder's name, made into one that both a Service and an npm package may have. */
export function nameOf(dir: string): string {
  const words = basename(resolve(dir))
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/([a-z])([A-Z])/g, "$1-$2")
    .toLowerCase()
    .match(/[a-z0-9]+/g);
  const name = words?.join("-") ?? "function";
  return (/^\d/.test(name) ? `fn-${name}` : name).slice(0, MAX_LENGTH).replace(/-$/, "");
}
