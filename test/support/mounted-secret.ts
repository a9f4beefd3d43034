import { mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { type Files, writeFiles } from "./temp.ts";

/** Mounts or updates a Secret in the kubelet's steps: a new folder, one rename, the links, then the old folder goes. */
export function mountSecret(dir: string, entries: Files) {
  mkdirSync(dir, { recursive: true });
  const before = readdirSync(dir);
  const version = mkdtempSync(join(dir, "..2026_"));
  writeFiles(version, entries);
  symlinkSync(basename(version), join(dir, "..data_tmp"));
  renameSync(join(dir, "..data_tmp"), join(dir, "..data"));
  for (const name of Object.keys(entries))
    if (!before.includes(name)) symlinkSync(`..data/${name}`, join(dir, name));
  for (const name of before)
    if (name !== "..data" && !Object.hasOwn(entries, name)) rmSync(join(dir, name), { recursive: true });
}
