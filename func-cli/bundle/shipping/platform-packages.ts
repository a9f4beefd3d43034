import type { Machine } from "../types.ts";
import type { Installed } from "./graph.ts";
import { runsOn } from "./machine.ts";

/** An optional dependency that holds a binary for one machine, such as @img/sharp-linux-x64. */
interface PlatformPackage extends Machine {
  name: string;
  /** The name without its machine. A package needs one of each family. */
  family: string;
}

const SYSTEMS: Record<string, string> = { windows: "win32", win: "win32", macos: "darwin" };
const CPUS: Record<string, string> = { amd64: "x64", x86_64: "x64", "64": "x64", aarch64: "arm64" };
const PLATFORM_NAME =
  /^(.*[-/_.])(linux|darwin|macos|win32|windows|win|freebsd|android)(musl)?[-_](x64|amd64|x86_64|64|arm64|aarch64|arm|ia32|ppc64|s390x|riscv64|loong64)(?:le)?(?:[-_](gnu|glibc|musl|msvc)?(?:eabihf|eabi)?)?$/;

/**
 * For each family that has a member for this machine, whether one is installed and else which to get.
 * Only its name can tell what a package that is not installed is for.
 */
export function platformPackages(
  owner: Installed,
  machine: Machine,
): { hasSome: boolean; missing: string[]; isUnsupported: boolean } {
  const all = declaredBy(owner);
  const fitting = all.filter((member) => runsOn(member, machine));
  const isInstalled = ({ name }: PlatformPackage): boolean => owner.dependencies.has(name);
  const missing = [...new Set(fitting.map(({ family }) => family))].flatMap((family) => {
    const members = fitting.filter((member) => member.family === family);
    // Beside a name that says musl, the name that says nothing is the one for glibc.
    const exact = members.filter(({ libc }) => libc === machine.libc);
    const usable = machine.libc && exact.length > 0 ? exact : members;
    if (usable.some(isInstalled)) return [];
    return (usable.find(({ libc }) => libc !== "musl") ?? usable[0])?.name ?? [];
  });
  return {
    hasSome: fitting.some(isInstalled),
    missing,
    isUnsupported: all.length > 1 && fitting.length === 0,
  };
}

export function declaredBy(owner: Installed): PlatformPackage[] {
  return [...owner.manifest.optional.keys()].flatMap((name) => parseName(name) ?? []);
}

function parseName(name: string): PlatformPackage | undefined {
  const [, family, os, musl, cpu, abi] = PLATFORM_NAME.exec(name) ?? [];
  if (!family || !os || !cpu) return undefined;
  const glibc = abi === "gnu" || abi === "glibc" ? "glibc" : undefined;
  return {
    name,
    family,
    os: SYSTEMS[os] ?? os,
    cpu: CPUS[cpu] ?? cpu,
    libc: musl || abi === "musl" ? "musl" : glibc,
  };
}
