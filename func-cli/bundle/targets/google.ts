import type { Bundle, BundleFile } from "../types.ts";
import { CLOUD_MACHINE, type TargetDescription } from "./description.ts";

export const google: TargetDescription = {
  exports: ["handler"],
  machine: CLOUD_MACHINE,
  // Google's build installs it. No `build` script may be here, since that would be run.
  manifest: (): Record<string, unknown> => ({
    dependencies: { "@google-cloud/functions-framework": "^5.0.5" },
  }),
  arrange,
  deployCommand,
};

const NEST = "app";

// Without this file gcloud writes one that leaves out every node_modules, the shipped one too.
const IGNORED = "/.gcloudignore\n/.git\n/node_modules\n";

/**
 * Google's build deletes the top node_modules and installs from the registry, which has neither
 * private packages nor patched ones. So a function with shipped packages moves one folder down.
 */
function arrange(bundle: Bundle): Bundle {
  const { main, files } = bundle;
  const ignore = textFile(".gcloudignore", IGNORED);
  if (!files.some(({ path }) => path.startsWith("node_modules/")))
    return { ...bundle, files: [...files, ignore] };
  const index = [
    "// Assets are found from the working directory.",
    `process.chdir(\`\${import.meta.dirname}/${NEST}\`);`,
    `export const { handler } = await import("./${NEST}/${main}");\n`,
  ].join("\n");
  const nested = files.map((file) => ({ ...file, path: `${NEST}/${file.path}` }));
  return { ...bundle, files: [...nested, textFile(main, index), ignore] };
}

function deployCommand(name: string, dir: string): string {
  return `gcloud run deploy ${name} --source ${dir} --function handler --base-image nodejs22 --no-allow-unauthenticated`;
}

function textFile(path: string, text: string): BundleFile {
  return { path, part: "function", contents: Buffer.from(text) };
}
