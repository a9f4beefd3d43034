import { transform } from "esbuild";

/** The part of a Vite plugin that this one uses, so that our types need no Vite. */
interface VitePlugin {
  name: string;
  enforce: "pre";
  transform(code: string, id: string): Promise<{ code: string; map: string } | undefined>;
}

const SOURCE_FILE = /\.[cm]?([jt])sx?$/;
const MAY_HOLD_DECORATOR = /(^|[\s{};])@[\p{ID_Start}_$(]/u;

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

async function lowerDecorators(file: string, code: string): Promise<{ code: string; map: string }> {
  return transform(code, { sourcefile: file, loader: "ts", target: "node20", sourcemap: "external" });
}
