import type { Machine } from "../bundle/types.ts";
import type { BaseConfig } from "./documents.ts";
import type { Platform } from "./platform.ts";

/** The architectures that npm and images spell differently. */
const NPM_CPU = new Map([
  ["amd64", "x64"],
  ["386", "ia32"],
  ["ppc64le", "ppc64"],
]);

/** The first sign found decides. Wolfi has Alpine's package manager but glibc, and Debian can install musl. */
const LIBC_SIGNS: [RegExp, Machine["libc"]][] = [
  [/alpine-minirootfs|^ALPINE_\w*VERSION=/m, "musl"],
  [/wolfi|chainguard|\bapko\b|\b(apt-get|microdnf|dnf|yum)\s/i, "glibc"],
  [/\bapk\s+(-\S+\s+)*add\b|-musl\.tar|ld-musl-/, "musl"],
];

export function machineOf({ os, architecture }: Platform, libc: Machine["libc"] = "glibc"): Machine {
  return { os, cpu: NPM_CPU.get(architecture) ?? architecture, libc };
}

/** Tells the C library from how the base was made, which costs no download. */
export function machineOfBase({ platform, history, env, labels }: BaseConfig): Machine {
  const steps = history.flatMap(({ created_by, author }) => [created_by, author]);
  const story = [...steps, ...env, labels["org.opencontainers.image.vendor"]].join("\n");
  return machineOf(platform, LIBC_SIGNS.find(([sign]) => sign.test(story))?.[1]);
}
