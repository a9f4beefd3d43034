import { existsSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import type { Machine } from "../types.ts";
import type { Installed } from "./graph.ts";
import { nameMachine } from "./machine.ts";

/** A command that adds the platform packages and keeps this computer's, so that tests still run. */
export function installHint(
  owner: Installed,
  missing: string[],
  machine: Machine,
  projectDir: string,
): string {
  if (usesPnpm(owner, projectDir)) {
    const flags = Object.entries({ os: machine.os, cpu: machine.cpu, libc: machine.libc }).flatMap(
      ([flag, value]) => (value ? `--${flag}=current --${flag}=${value}` : []),
    );
    return `With pnpm 10.14 or later, run: pnpm install ${flags.join(" ")}`;
  }
  const packages = missing.map((name) => quote(`${name}@${owner.manifest.optional.get(name)}`));
  return `Run: npm install --no-save --force ${packages.join(" ")}`;
}

export function rebuildHint(owner: Installed, machine: Machine, projectDir: string): string {
  const command = `${usesPnpm(owner, projectDir) ? "pnpm" : "npm"} rebuild ${quote(owner.name)}`;
  return `Build on a ${nameMachine(machine)} computer or in such a container, after running there: ${command}`;
}

function usesPnpm(owner: Installed, dir: string): boolean {
  if (owner.dir.split(sep).includes(".pnpm") || existsSync(join(dir, "pnpm-lock.yaml"))) return true;
  return !existsSync(join(dir, "package-lock.json")) && dirname(dir) !== dir && usesPnpm(owner, dirname(dir));
}

/** Names and ranges come from a package.json, and the user will paste them into a shell. */
function quote(word: string): string {
  return /^[\w@/.:+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
