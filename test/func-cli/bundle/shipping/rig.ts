import { mkdirSync, realpathSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { shipPackages } from "../../../../func-cli/bundle/shipping/index.ts";
import type { Machine } from "../../../../func-cli/bundle/types.ts";
import type { Project } from "../../../../func-cli/project/index.ts";
import { recordingReporter } from "../../../support/reporter.ts";
import type { Files } from "../../../support/temp.ts";

export const X64: Machine = { os: "linux", cpu: "x64", libc: "glibc" };
export const ARM64: Machine = { ...X64, cpu: "arm64" };
export const ALPINE: Machine = { ...X64, libc: "musl" };
export const PRIVATE_KEY = `-----BEGIN PRIVATE KEY-----\n${"A".repeat(64)}\n-----END PRIVATE KEY-----\n`;

/** The files of a package in the folder `at`. */
export function pkg(at: string, manifest: object = {}, files: Files = {}): Files {
  const name = at.split("node_modules/").at(-1);
  const all = { "package.json": JSON.stringify({ name, version: "1.0.0", ...manifest }), ...files };
  return Object.fromEntries(Object.entries(all).map(([path, contents]) => [`${at}/${path}`, contents]));
}

export function link(dir: string, path: string, target: string) {
  mkdirSync(dirname(join(dir, path)), { recursive: true });
  symlinkSync(join(dir, target), join(dir, path));
}

export async function ship(dir: string, names: string[], machine = X64) {
  const reporter = recordingReporter();
  const imports = names.map((name) => ({ name, dir: realpathSync(join(dir, "node_modules", name)) }));
  const shipped = await shipPackages({ project: { dir } as Project, imports, machine, reporter });
  const paths = shipped.files.map(({ path }) => path.replace("node_modules/", ""));
  return { ...shipped, paths, warnings: reporter.warnings };
}
