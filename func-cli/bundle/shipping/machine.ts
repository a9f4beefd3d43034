import type { Machine } from "../types.ts";
import { readBinary } from "./binary.ts";
import type { Manifest } from "./manifest.ts";

let host: Machine | undefined;

/** Node's own binary names its C library, far sooner than `process.report` does. */
export function hostMachine(): Machine {
  host ??= {
    os: process.platform,
    cpu: process.arch,
    libc: process.platform === "linux" ? readBinary(process.execPath)?.[0]?.libc : undefined,
  };
  return host;
}

export function nameMachine({ os, cpu, libc }: Machine): string {
  return `${os}/${cpu}${libc ? ` (${libc})` : ""}`;
}

/** A C library that is not known, on either side, is no reason to refuse. */
export function runsOn(built: Machine, machine: Machine): boolean {
  const libcFits = !built.libc || !machine.libc || built.libc === machine.libc;
  return built.os === machine.os && built.cpu === machine.cpu && libcFits;
}

/** npm's reading of the `os`, `cpu` and `libc` fields. */
export function supports({ os, cpu, libc }: Manifest, machine: Machine): boolean {
  return allows(os, machine.os) && allows(cpu, machine.cpu) && (!machine.libc || allows(libc, machine.libc));
}

function allows(list: string[], value: string): boolean {
  if (list.includes(`!${value}`)) return false;
  return list.includes(value) || list.includes("any") || list.every((entry) => entry.startsWith("!"));
}
