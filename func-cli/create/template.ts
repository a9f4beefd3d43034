import { join } from "node:path";
import { stringify } from "yaml";
import { type Files, readTree } from "./files.ts";

interface Choice {
  template: string;
  /** `typescript` or `node`, as func.yaml's `runtime` has it. */
  language: string;
  name: string;
}

/** What the templates call themselves. */
const PLACEHOLDER = "my-function";

/** The files of templates/common and of the chosen template, as the new project has them. */
export function renderTemplate(root: string, { template, language, name }: Choice): Files<string> {
  const files: Files<string> = new Map();
  for (const folder of ["common", template]) {
    for (const [path, contents] of readTree(join(root, "templates", folder))) {
      // A name such as null needs quotes in YAML.
      const spelled = path === "func.yaml" ? stringify(name).trim() : name;
      // npm leaves a file named .gitignore out of a package.
      files.set(
        path.replace(/gitignore$/, ".gitignore"),
        contents.toString().replaceAll(PLACEHOLDER, spelled),
      );
    }
  }
  return language === "node" ? asJavaScript(files) : files;
}

/** The templates infer every type, so their code is JavaScript already. */
function asJavaScript(files: Files<string>): Files<string> {
  const renamed = (text: string): string => text.replace(/\.ts\b/g, ".js");
  return new Map(
    [...files].map(([path, text]) => [
      renamed(path),
      renamed(text)
        .replace("runtime: typescript", "runtime: node")
        .replace('"allowImportingTsExtensions"', '"checkJs"'),
    ]),
  );
}
