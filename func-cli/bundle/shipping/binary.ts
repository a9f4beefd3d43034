import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { codeOf } from "../../errors.ts";
import type { Machine } from "../types.ts";
import { type ReadAt, readElf } from "./elf.ts";

const MACH_O_CPUS: Record<number, string> = { 7: "ia32", 12: "arm", 16777223: "x64", 16777228: "arm64" };
const PE_CPUS: Record<number, string> = { 332: "ia32", 452: "arm", 34404: "x64", 43620: "arm64" };
const LONGEST_READ = 65_536;

/** The machines that a native binary is built for, or undefined for any other file. */
export function readBinary(file: string): Machine[] | undefined {
  const descriptor = openSync(file, "r");
  try {
    const { size } = fstatSync(descriptor);
    return parseBinary((position, length) => {
      const bytes = Buffer.alloc(Math.max(0, Math.min(length, size - position, LONGEST_READ)));
      if (bytes.length > 0) readSync(descriptor, bytes, 0, bytes.length, position);
      return bytes;
    });
  } finally {
    closeSync(descriptor);
  }
}

export function parseBinary(read: ReadAt): Machine[] | undefined {
  try {
    const header = read(0, 64);
    const magic = header.readUInt32BE(0);
    if (magic === 0x7f454c46) return [readElf(read)];
    if (magic === 0xcffaedfe || magic === 0xcefaedfe) return [darwin(header.readUInt32LE(4))];
    if (magic === 0xcafebabe || magic === 0xcafebabf) return readUniversal(read, magic & 1 ? 32 : 20);
    return magic >>> 16 === 0x4d5a ? readPe(read(header.readUInt32LE(60), 6)) : undefined;
  } catch (error) {
    // A file that ends inside its headers only looks like a binary.
    if (["ERR_OUT_OF_RANGE", "ERR_BUFFER_OUT_OF_BOUNDS"].includes(codeOf(error) ?? "")) return undefined;
    throw error;
  }
}

function readUniversal(read: ReadAt, entrySize: number): Machine[] | undefined {
  const count = read(4, 4).readUInt32BE(0);
  // A Java class starts with the same bytes, and has its version, 45 or more, in this place.
  if (count === 0 || count >= 45) return undefined;
  return Array.from({ length: count }, (_, index) => darwin(read(8 + index * entrySize, 4).readUInt32BE(0)));
}

function darwin(cpuType: number): Machine {
  return { os: "darwin", cpu: MACH_O_CPUS[cpuType] ?? "unknown", libc: undefined };
}

function readPe(header: Buffer): Machine[] | undefined {
  if (header.readUInt32BE(0) !== 0x50450000) return undefined;
  return [{ os: "win32", cpu: PE_CPUS[header.readUInt16LE(4)] ?? "unknown", libc: undefined }];
}
