import { build } from "esbuild";

/** The part of a Vite plugin that this one uses, so that our types need no Vite. */
interface VitePlugin {
  name: string;
  enforce: "pre";
  transform(code: string, id: string): Promise<{ code: string; map: string } | undefined>;
}

const SOURCE_FILE = /\.[cm]?[jt]sx?$/;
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

/** `build` rather than `transform`, since only it finds the tsconfig that says which decorators these are. */
async function lowerDecorators(file: string, code: string): Promise<{ code: string; map: string }> {
  const { outputFiles } = await build({
    entryPoints: [file],
    outfile: `${file}.js`,
    write: false,
    target: "node20",
    sourcemap: "external",
    logLevel: "silent",
    plugins: [
      {
        name: "given-source",
        setup: (esbuild): void =>
          esbuild.onLoad({ filter: /./ }, () => ({ contents: code, loader: "default" })),
      },
    ],
  });
  const text = (ending: string): string => outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? "";
  return { code: text(".js"), map: text(".map") };
}
