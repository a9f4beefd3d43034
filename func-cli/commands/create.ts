import { relative, resolve } from "node:path";
import { quote } from "../completion/places.ts";
import { createProject } from "../create/index.ts";
import { ownPackageRoot } from "../version.ts";
import { type Invocation, type OutputFlags, printResult } from "./invocation.ts";

interface CreateFlags extends OutputFlags {
  template: string;
  language: string;
}

export async function run({ flags, args, reporter }: Invocation<CreateFlags>): Promise<void> {
  const { template, language } = flags;
  const path = resolve(args[0] ?? ".");
  const name = await createProject(path, { template, language, root: ownPackageRoot(), reporter });

  const steps = [
    ...(relative(".", path) ? [`cd ${folderWord(args[0] as string)}`] : []),
    "npm install",
    "npm test",
    "npm start",
    `npx func deploy --registry ghcr.io/YOU${template === "cloudevents" ? " --create-missing" : ""}`,
  ];
  reporter.step(`Created ${name} from the ${template} template. Next:\n\n  ${steps.join("\n  ")}\n`);
  printResult(flags, path, { name, path, template });
}

function folderWord(folder: string): string {
  const path = folder.startsWith("-") ? `./${folder}` : folder;
  return /^[\w./-]+$/.test(path) ? path : quote(path);
}
