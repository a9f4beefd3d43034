// The last step of `npm run build`. Node takes longer to find and load the CLI's 300 modules than
// the CLI takes to build an image, so they are joined into a few chunks that load on demand.
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

/** The libraries that nearly every command loads. The others stay in node_modules. */
const LINKED = ["commander", "tar-stream", "yaml", "zod"];
const OUT = "dist/func-cli";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const libraries = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

const { metafile } = await build({
  entryPoints: ["func-cli/main.ts"],
  outdir: OUT,
  // As deep as bundle/own-files.ts, which finds the package's other files from its own place.
  chunkNames: "linked/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  external: libraries.filter((name) => !LINKED.includes(name)),
  banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
  minifyWhitespace: true,
  minifySyntax: true,
  metafile: true,
});

const linkedIn = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
if (linkedIn.some((path) => path.endsWith("zod/v4/locales/fr.js")))
  throw new Error("All of zod is in the CLI, which slows every command. Import it as `* as z`.");

for (const name of readdirSync(`${OUT}/linked`)) {
  if (!metafile.outputs[`${OUT}/linked/${name}`]) rmSync(`${OUT}/linked/${name}`);
}
writeFileSync(`${OUT}/linked/LICENSES.txt`, licences(Object.keys(metafile.inputs)));
chmodSync(`${OUT}/main.js`, 0o755);

function licences(inputs: string[]): string {
  const folders = inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const texts = [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version}\n\n${file ? readFileSync(join(folder, file), "utf8") : license}`;
  });
  return texts.join("\n\n");
}
