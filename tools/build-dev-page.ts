// Part of `npm run build`: bundles the `/q/dev` page into the folder that func-cli/dev/ui/app.ts serves.
import { build } from "esbuild";

await build({
  entryPoints: ["index.html", "icon.svg", "page.css", "page.ts"].map(
    (name) => `func-cli/dev/ui/browser/${name}`,
  ),
  outdir: "dist/func-cli/dev/ui/page",
  loader: { ".html": "copy", ".svg": "copy" },
  bundle: true,
  format: "esm",
  target: "es2023",
});
