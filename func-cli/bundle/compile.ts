import { basename, join, relative } from "node:path";
import { type BuildFailure, build, type Message, type Plugin, type PluginBuild } from "esbuild";
import { CliError } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import { ownFile, PUBLIC_MODULES } from "./own-files.ts";
import type { BundleFile } from "./types.ts";

interface Compilation {
  dir: string;
  entry: string;
  /** Our module whose `serve` gets the entry module. */
  starter: string;
  defaults: Record<string, string>;
  main: string;
  isLocal: boolean;
  reporter: Reporter;
}

const ERRORS_SHOWN = 5;

// CommonJS packages load Node's modules with `require`, which an ES module lacks.
const REQUIRE = 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);';

export async function compile(compilation: Compilation): Promise<BundleFile[]> {
  const { dir, entry, starter, defaults, main, isLocal, reporter } = compilation;
  const contents = [
    ...(isLocal ? [`import ${JSON.stringify(ownFile("func-cli/bundle/end-with-parent"))};`] : []),
    `import { serve } from ${JSON.stringify(ownFile(starter))};`,
    `import * as functions from ${JSON.stringify(entry)};`,
    `serve(functions, ${JSON.stringify(defaults)});`,
  ].join("\n");
  try {
    const { outputFiles, warnings } = await build({
      stdin: { contents, resolveDir: dir, sourcefile: "funqy-main.js" },
      absWorkingDir: dir,
      outfile: join(dir, main),
      write: false,
      bundle: true,
      format: "esm",
      platform: "node",
      target: "node20.19",
      banner: { js: REQUIRE },
      // Without white space the output has no comments that name this machine's folders.
      minifyWhitespace: true,
      sourcemap: isLocal ? "inline" : false,
      sourceRoot: isLocal ? `${dir}/` : undefined,
      logLevel: "silent",
      plugins: [ownCopy()],
    });
    for (const warning of isLocal ? [] : warnings) reporter.warn(describe(warning, dir));
    return outputFiles.map(({ path, contents }) => ({ path: basename(path), part: "function", contents }));
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    throw errors?.length ? compileError(errors, dir) : error;
  }
}

function ownCopy(): Plugin {
  return {
    name: "funqy",
    setup(esbuild: PluginBuild): void {
      esbuild.onResolve({ filter: /^funqy(\/|$)/ }, ({ path }) => {
        const module = PUBLIC_MODULES.get(path);
        return module
          ? { path: ownFile(module) }
          : { errors: [{ text: `A function cannot import "${path}"` }] };
      });
    },
  };
}

function compileError(errors: Message[], dir: string): CliError {
  const shown = errors.slice(0, ERRORS_SHOWN).map((error) => describe(error, dir));
  if (errors.length > shown.length) shown.push(`and ${errors.length - shown.length} more`);
  const isPackageMissing = errors.some(({ text }) => /^Could not resolve "[^./]/.test(text));
  return new CliError(`The code does not compile.\n${shown.join("\n")}`, {
    hint: isPackageMissing
      ? "Install the missing package with npm install."
      : "Fix that, and run the command again.",
  });
}

function describe({ text, location }: Message, dir: string): string {
  if (!location) return text;
  const { file, line, column, lineText } = location;
  const place = `${relative(process.cwd(), join(dir, file))}:${line}:${column + 1}`;
  return lineText.length > 200 ? `${place}: ${text}` : `${place}: ${text}\n    ${lineText.trim()}`;
}
