import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runToEnd, scratchFolder } from "./resources.ts";

export const ROOT = join(import.meta.dirname, "../../..");
export const FUNC = join(ROOT, "dist/func-cli/main.js");
export const PEERS = join(import.meta.dirname, "../peers");

/** Builds as a user does, and gives the folder that Node serves. */
export async function buildProject(project: string): Promise<string> {
  const out = scratchFolder();
  await runToEnd(process.execPath, [FUNC, "build", "--path", project, "--target", "knative", "--out", out]);
  return out;
}

/** Builds a project whose entry module is these lines, with `Funq` in scope. */
export function buildFunctions(lines: string[]): Promise<string> {
  const project = scratchFolder();
  mkdirSync(join(project, "src"));
  writeFileSync(join(project, "func.yaml"), "name: bench\nruntime: typescript\n");
  writeFileSync(join(project, "package.json"), '{ "type": "module" }\n');
  writeFileSync(join(project, "src/index.ts"), ['import { Funq } from "funqy";', ...lines].join("\n"));
  return buildProject(project);
}
