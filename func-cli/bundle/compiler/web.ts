import { isBuiltin } from "node:module";
import type { InputOptions, OutputChunk, Plugin, ResolveIdResult } from "rolldown";
import { ownFile } from "../own-files.ts";

/** For a host that may not be Node, packages give their builds for workers and browsers. */
export const WEB_INPUT: InputOptions = {
  platform: "neutral",
  resolve: { conditionNames: ["worker", "browser", "module", "default"], mainFields: ["module", "main"] },
};

export function forWeb(): Plugin {
  return {
    name: "funqy:web",
    // The hosts that have Node's modules all know them by their prefixed names.
    resolveId: {
      filter: { id: /^[a-z]/ },
      handler: (id: string): ResolveIdResult =>
        isBuiltin(id) ? { id: id.replace(/^(node:)?/, "node:"), external: true } : undefined,
    },
    load: {
      filter: { id: /[\\/]id\.[jt]s$/ },
      handler: (id: string): string | undefined =>
        id === ownFile("runtime/event/id")
          ? `export * from ${JSON.stringify(ownFile("adapters/fetch/id"))};`
          : undefined,
    },
  };
}

/** Says which of Node's modules the project's code or packages need, if any. */
export function nodeModulesWarning(chunks: OutputChunk[]): string | undefined {
  const required = chunks.flatMap(({ code }) => [...code.matchAll(/require\(["'`](node:[\w/]+)/g)]);
  const names = [...chunks.flatMap(({ imports }) => imports), ...required.map(([, name = ""]) => name)];
  const needed = [...new Set(names.filter(isBuiltin))].sort();
  if (needed.length === 0) return undefined;
  return `The functions import ${needed.join(", ")}, so only a Fetch host that has Node's modules can run them.`;
}
