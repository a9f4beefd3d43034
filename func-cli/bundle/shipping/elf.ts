import type { Machine } from "../types.ts";

/** Gives fewer bytes than were asked for at the end of the file. */
export type ReadAt = (position: number, length: number) => Buffer;

const CPUS: Record<number, string> = {
  3: "ia32",
  8: "mips",
  21: "ppc64",
  22: "s390x",
  40: "arm",
  62: "x64",
  183: "arm64",
  243: "riscv64",
  258: "loong64",
};
const SYSTEMS: Record<number, string> = { 2: "netbsd", 6: "sunos", 9: "freebsd", 12: "openbsd" };
const SEGMENT = { load: 1, dynamic: 2 };
const TAG = { needed: 1, strings: 5 };

export function readElf(read: ReadAt): Machine {
  const header = read(0, 64);
  const cpu = CPUS[numberReader(header)(header, 18, 2)] ?? "unknown";
  const os = SYSTEMS[header.readUInt8(7)];
  if (os) return { os, cpu, libc: undefined };

  // The header is the same for Android, glibc and musl. The libraries that it links tell them apart.
  const libraries = linkedLibraries(read, header);
  const links = (pattern: RegExp): boolean => libraries.some((name) => pattern.test(name));
  if (links(/^lib(log|android|dl|m|c\+\+_shared)\.so$/)) return { os: "android", cpu, libc: undefined };
  if (links(/^(lib[cm]\.so\.6|libpthread\.so\.0|ld-linux.*)$/)) return { os: "linux", cpu, libc: "glibc" };
  return { os: "linux", cpu, libc: links(/^(libc\.so$|libc\.musl-|ld-musl-)/) ? "musl" : undefined };
}

function linkedLibraries(read: ReadAt, header: Buffer): string[] {
  const number = numberReader(header);
  const word = header[4] === 2 ? 8 : 4;
  const entrySize = word === 8 ? 56 : 32;
  const table = read(number(header, 24 + word, word), number(header, 32 + 3 * word, 2) * entrySize);
  const segments = records(table, entrySize).map((entry) => ({
    type: number(entry, 0, 4),
    offset: number(entry, word, word),
    address: number(entry, 2 * word, word),
    size: number(entry, 4 * word, word),
  }));
  const dynamic = segments.find(({ type }) => type === SEGMENT.dynamic);
  if (!dynamic) return [];

  const entries = records(read(dynamic.offset, dynamic.size), 2 * word);
  const valuesOf = (tag: number): number[] =>
    entries.filter((entry) => number(entry, 0, word) === tag).map((entry) => number(entry, word, word));
  const [strings = -1] = valuesOf(TAG.strings);
  const home = segments.find(
    ({ type, address, size }) => type === SEGMENT.load && strings >= address && strings < address + size,
  );
  if (!home) return [];
  return valuesOf(TAG.needed).map((name) => {
    const text = read(home.offset + (strings - home.address) + name, 256).toString("latin1");
    return text.split("\0", 1).join("");
  });
}

function numberReader(header: Buffer): (bytes: Buffer, offset: number, size: number) => number {
  const isBigEndian = header[5] === 2;
  return (bytes, offset, size) => {
    if (size < 8) return isBigEndian ? bytes.readUIntBE(offset, size) : bytes.readUIntLE(offset, size);
    return Number(isBigEndian ? bytes.readBigUInt64BE(offset) : bytes.readBigUInt64LE(offset));
  };
}

function records(bytes: Buffer, size: number): Buffer[] {
  const length = Math.floor(bytes.length / size);
  return Array.from({ length }, (_, index) => bytes.subarray(index * size, (index + 1) * size));
}
