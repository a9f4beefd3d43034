/** True of comments such as JSDoc too. */
export const MAY_HOLD_DECORATOR: RegExp = /(^|[\s{};(,=])@[\p{ID_Start}_$(]/u;

/** `build` rather than `transform`, since only it finds the tsconfig that says which decorators these are. */
export async function lowerDecorators(file: string, code: string): Promise<{ code: string; map: string }> {
  const { build } = await import("esbuild");
  const { outputFiles } = await build({
    entryPoints: [file],
    outfile: `${file}.js`,
    write: false,
    target: "node20",
    // A decorated class that mentions itself would be renamed.
    keepNames: true,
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
