import type * as Fs from "node:fs";
import { messageOf, StartError } from "../errors.ts";

/** A binding's files at one moment. `version` is the folder that Kubernetes' `..data` led to. */
export interface Snapshot {
  version: string | undefined;
  files: Map<string, Uint8Array>;
}

const TRIES = 5;

/** A Fetch host may have no file system, and so no bindings. */
function fileSystem(): typeof Fs | undefined {
  return globalThis.process?.getBuiltinModule?.("node:fs");
}

export function foldersIn(root: string): string[] {
  return namesIn(root, "isDirectory");
}

/** An update may swap `..data` and delete the old files during a read, which then starts again. */
export function readSnapshot(folder: string, last?: Snapshot): Snapshot {
  let version = versionOf(folder);
  if (last && version !== undefined && version === last.version) return last;
  for (let tries = 0; tries < TRIES; tries++) {
    const source = version === undefined ? folder : `${folder}/..data`;
    const files = new Map<string, Uint8Array>();
    for (const name of namesIn(source, "isFile")) {
      const bytes = unlessGone((fs) => fs.readFileSync(`${source}/${name}`));
      if (bytes) files.set(name, bytes);
    }
    const after = versionOf(folder);
    if (after === version) return { version, files };
    version = after;
  }
  throw new StartError(`The binding in ${folder} changed each of the ${TRIES} times that it was read.`);
}

function versionOf(folder: string): string | undefined {
  const link = `${folder}/..data`;
  return unlessGone((fs) =>
    fs.lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() ? fs.readlinkSync(link) : undefined,
  );
}

/** Follows links, since every entry that Kubernetes mounts is one. */
function namesIn(folder: string, kind: "isFile" | "isDirectory"): string[] {
  return (unlessGone((fs) => fs.readdirSync(folder)) ?? [])
    .filter((name) => !name.startsWith(".") && unlessGone((fs) => fs.statSync(`${folder}/${name}`)[kind]()))
    .sort();
}

function unlessGone<T>(read: (fs: typeof Fs) => T): T | undefined {
  const fs = fileSystem();
  try {
    return fs && read(fs);
  } catch (cause) {
    const { code } = cause as { code?: string };
    if (code === "ENOENT" || code === "ENOTDIR") return undefined;
    throw new StartError(`Cannot read a binding: ${messageOf(cause)}`, { cause });
  }
}
