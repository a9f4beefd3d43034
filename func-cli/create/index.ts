import { join } from "node:path";
import { CliError } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import type { Files } from "./files.ts";
import { nameOf } from "./name.ts";
import { packOwnPackage, readManifest } from "./own-package.ts";
import { renderTemplate } from "./template.ts";
import { isTaken, writeNewFiles } from "./write.ts";

interface CreateOptions {
  template: string;
  language: string;
  /** The folder of the funqy package that the project will depend on. */
  root: string;
  reporter: Reporter;
}

/** A new repository often has these already, and the project works without ours. */
const OPTIONAL = ["README.md", ".gitignore", "vendor/.gitignore"];

/** Writes a new project, and gives its name. */
export async function createProject(dir: string, options: CreateOptions): Promise<string> {
  const { template, language, root, reporter } = options;
  if (language !== "typescript" && language !== "node") {
    throw new CliError(`funqy cannot create a "${language}" project.`, {
      hint: "The languages are typescript and node, which is JavaScript.",
    });
  }
  const name = nameOf(dir);
  const texts = renderTemplate(root, { template, language, name });

  // funqy is in no registry. A copy inside the project survives a move, a commit and npx's cache.
  const { version, peerDependencies } = readManifest(root);
  const archive = `vendor/funqy-${version}.tgz`;
  const manifest = JSON.parse(texts.get("package.json") as string);
  manifest.dependencies.funqy = `file:${archive}`;
  if (template === "kafka")
    manifest.devDependencies = sorted({ ...manifest.devDependencies, kafkajs: peerDependencies.kafkajs });
  texts.set("package.json", `${JSON.stringify(manifest, undefined, 2)}\n`);

  const kept = OPTIONAL.filter((path) => isTaken(join(dir, path)));
  const files: Files = new Map([...texts].filter(([path]) => !kept.includes(path)));
  writeNewFiles(dir, files.set(archive, await packOwnPackage(root)));

  for (const path of kept) {
    if (path.endsWith(".gitignore")) {
      const rules = texts.get(path)?.match(/^[^#\s].*/gm) ?? [];
      reporter.warn(`Kept your ${path}. See that it has: ${rules.join(" ")}`);
    } else reporter.step(`Kept your ${path}.`);
  }
  return name;
}

function sorted(dependencies: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(dependencies).sort(([a], [b]) => (a < b ? -1 : 1)));
}
