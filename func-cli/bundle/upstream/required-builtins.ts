import { isBuiltin } from "node:module";
import type { Plugin, ResolveIdExtraOptions } from "rolldown";

const PREFIX = "\0funqy-required:";

/** A Fetch host has no `require`, and the SDK and most upstream functions are CommonJS. They get imports. */
export function requiredBuiltins(): Plugin {
  return {
    name: "funqy:required-builtins",
    resolveId: {
      filter: { id: /^[a-z]/ },
      handler: (
        id: string,
        _importer: string | undefined,
        { kind }: ResolveIdExtraOptions,
      ): string | undefined =>
        kind === "require-call" && isBuiltin(id) ? PREFIX + id.replace(/^node:/, "") : undefined,
    },
    load: {
      filter: { id: /funqy-required:/ },
      handler: (id: string): string =>
        `import builtin from "node:${id.slice(PREFIX.length)}"; module.exports = builtin;`,
    },
  };
}
