import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { writeFiles } from "../../../func-cli/bundle/folder.ts";
import { bundle } from "../../../func-cli/bundle/index.ts";
import type { CompiledFile } from "../../../func-cli/bundle/types.ts";
import { loadProject } from "../../../func-cli/project/index.ts";
import { startNode } from "../../support/cli.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { type Files, tempDir } from "../../support/temp.ts";

export async function build(dir: string, isLocal = false) {
  const reporter = recordingReporter();
  const bundled = await bundle(await loadProject(dir, reporter), { target: "standalone", reporter, isLocal });
  const texts = Object.fromEntries(
    bundled.files
      .filter((file): file is CompiledFile => "contents" in file)
      .map(({ path, contents }) => [path, Buffer.from(contents).toString()]),
  );
  return { ...bundled, reporter, texts };
}

/** Builds a project, and starts the result in a folder from which none of the project can be reached. */
export async function start(dir: string, isLocal = false) {
  const built = await build(dir, isLocal);
  const out = tempDir();
  await writeFiles(built.files, out);
  const args = [...(isLocal ? ["--enable-source-maps"] : []), join(out, built.main)];
  return { ...built, ...startNode(args, { cwd: out, env: { ADDRESS: "127.0.0.1", PORT: "0" } }) };
}

/** The value that the entry module hands to `show`, once built. */
export async function shown(dir: string, isLocal = false) {
  const started = await start(dir, isLocal);
  const [, json] = await started.printed(/^shown (.*)\n/m);
  return { ...started, value: JSON.parse(json!) };
}

export const show = (expression: string) =>
  `\nconsole.log("shown", JSON.stringify(${expression})); process.exit();`;

export function installed(name: string, files: Files, manifest: object = {}, under = "node_modules"): Files {
  const all = { "package.json": JSON.stringify({ name, version: "1.0.0", ...manifest }), ...files };
  return Object.fromEntries(Object.entries(all).map(([path, text]) => [`${under}/${name}/${path}`, text]));
}

export function link(root: string, path: string, target: string) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  symlinkSync(join(root, target), join(root, path));
}
