import { existsSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import type { Machine } from "../types.ts";
import { findInstalled, type Installed } from "./graph.ts";
import { hostMachine, nameMachine, runsOn } from "./machine.ts";
import { declaredBy, platformPackages } from "./platform-packages.ts";

/**
 * One command that adds the machine's platform packages, and keeps this computer's.
 * It repeats those of other machines, since an install may remove what the last one added.
 */
export function installHint(shipped: Installed[], machine: Machine, projectDir: string): string {
  const wanted = shipped.flatMap((owner) => {
    const { missing } = platformPackages(owner, machine);
    return declaredBy(owner)
      .filter(
        (member) =>
          missing.includes(member.name) ||
          (!runsOn(member, hostMachine()) && findInstalled(member.name, owner.dir)),
      )
      .map((member) => ({ ...member, range: owner.manifest.optional.get(member.name) }));
  });
  if (shipped.some((owner) => usesPnpm(owner, projectDir))) {
    const flags = (["os", "cpu", "libc"] as const).flatMap((flag) => {
      // A Linux package whose name says nothing of its C library is for glibc.
      const values = [machine, ...wanted].map((built) => built[flag] ?? "glibc");
      return [...new Set(["current", ...values])].map((value) => `--${flag}=${value}`);
    });
    return `With pnpm 10.14 or later, run: pnpm install ${flags.join(" ")}`;
  }
  const packages = new Set(wanted.map(({ name, range }) => quote(`${name}@${range}`)));
  return `Run: npm install --no-save --force ${[...packages].join(" ")}`;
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
