import { createHash } from "node:crypto";
import type { FuncConfig } from "../project/index.ts";
import type { Resource } from "./resource.ts";

/** The function that a resource belongs to, and where it goes. */
export interface Owner {
  config: FuncConfig;
  namespace?: string;
}

const MAX_NAME_LENGTH = 63;
const HASH_LENGTH = 8;

export function labelsOf({ config }: Owner): Record<string, string> {
  return {
    "app.kubernetes.io/managed-by": "funqy",
    "boson.dev/function": "true",
    "function.knative.dev/name": config.name,
    "function.knative.dev/runtime": config.runtime ?? "node",
  };
}

export function metadataOf(owner: Owner, name: string): Resource["metadata"] {
  return { name, ...(owner.namespace && { namespace: owner.namespace }), labels: labelsOf(owner) };
}

/**
 * The name of one part of a function, as `<function>-<word>-<hash>`. The hash keeps `a-b` + `c`
 * apart from `a` + `b-c`, and names apart that were cut short. Clusters hold resources under these
 * names, so neither the recipe nor any caller's `identity` may ever change.
 */
export function partName({ config }: Owner, word: string, identity: string[]): string {
  const hash = createHash("sha256")
    .update(JSON.stringify([config.name, ...identity]))
    .digest("hex");
  const readable = `${config.name}-${word}`
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "-")
    .slice(0, MAX_NAME_LENGTH - HASH_LENGTH - 1)
    .replace(/-$/, "");
  return `${readable}-${hash.slice(0, HASH_LENGTH)}`;
}
