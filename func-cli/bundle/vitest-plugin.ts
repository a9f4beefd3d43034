import { lowerDecorators, MAY_HOLD_DECORATOR } from "./compiler/decorators.ts";

/** The part of a Vite plugin that this one uses, so that our types need no Vite. */
interface VitePlugin {
  name: string;
  enforce: "pre";
  transform(code: string, id: string): Promise<{ code: string; map: string } | undefined>;
}

const SOURCE_FILE = /\.[cm]?[jt]sx?$/;

/**
 * Lets vitest load `@Funq` methods: Vite leaves standard decorators in place, and Node cannot
 * run them yet. Add it to `plugins` in vitest.config.ts.
 */
export default function funqy(): VitePlugin {
  return {
    name: "funqy:decorators",
    enforce: "pre",
    async transform(code: string, id: string): Promise<{ code: string; map: string } | undefined> {
      const file = id.replace(/\?.*$/, "");
      if (!SOURCE_FILE.test(file) || file.includes("/node_modules/")) return undefined;
      return MAY_HOLD_DECORATOR.test(code) ? lowerDecorators(file, code) : undefined;
    },
  };
}
