const ELF_CPUS = { x64: 62, arm64: 183, arm: 40, s390x: 22 };
const MACH_O_CPUS = { x64: 0x01000007, arm64: 0x0100000c };

/** The headers of a shared library that links the given libraries. */
export function elf(cpu: keyof typeof ELF_CPUS, libraries = ["libc.so.6"]) {
  const word = cpu === "arm" ? 4 : 8;
  const isBigEndian = cpu === "s390x";
  const [segments, dynamic, strings, address] = [64, 256, 512, 0x4000];
  const bytes = Buffer.alloc(1024);
  const put = (offset: number, value: number, size = word) => {
    const field = Buffer.from(value.toString(16).padStart(size * 2, "0"), "hex");
    bytes.set(isBigEndian ? field : field.reverse(), offset);
  };
  bytes.set([0x7f, 0x45, 0x4c, 0x46, word / 4, isBigEndian ? 2 : 1, 1]);
  put(18, ELF_CPUS[cpu], 2);
  put(word === 8 ? 32 : 28, segments);
  put(word === 8 ? 56 : 44, 2, 2);
  for (const [index, offset] of [0, dynamic].entries()) {
    const entry = segments + index * (word === 8 ? 56 : 32);
    put(entry, index + 1, 4);
    put(entry + word, offset);
    put(entry + 2 * word, address + offset);
    put(entry + 4 * word, index === 0 ? bytes.length : strings - dynamic);
  }
  const tags = [[5, address + strings], ...libraries.map((_, index) => [1, index * 64])];
  for (const [index, value] of tags.flat().entries()) put(dynamic + index * word, value);
  for (const [index, name] of libraries.entries()) bytes.write(name, strings + index * 64);
  return bytes;
}

/** With several CPUs, a universal binary. */
export function machO(...cpus: (keyof typeof MACH_O_CPUS)[]) {
  const bytes = Buffer.alloc(128);
  if (cpus.length === 1) {
    bytes.writeUInt32LE(0xfeedfacf);
    bytes.writeUInt32LE(MACH_O_CPUS[cpus[0]!], 4);
    return bytes;
  }
  bytes.writeUInt32BE(0xcafebabe);
  bytes.writeUInt32BE(cpus.length, 4);
  for (const [index, cpu] of cpus.entries()) bytes.writeUInt32BE(MACH_O_CPUS[cpu], 8 + index * 20);
  return bytes;
}

export function pe() {
  const bytes = Buffer.alloc(256);
  bytes.write("MZ");
  bytes.writeUInt32LE(128, 60);
  bytes.write("PE\0\0\x64\x86", 128, "latin1");
  return bytes;
}
