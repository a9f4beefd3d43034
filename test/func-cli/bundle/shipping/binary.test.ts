import fc from "fast-check";
import { expect, test } from "vitest";
import { parseBinary } from "../../../../func-cli/bundle/shipping/binary.ts";
import { hostMachine, nameMachine } from "../../../../func-cli/bundle/shipping/machine.ts";
import { elf, machO, pe } from "./binaries.ts";

const parse = (bytes: Buffer) =>
  parseBinary((at, length) => bytes.subarray(at, at + length))
    ?.map(nameMachine)
    .join(", ");

const SAMPLES: [string | undefined, Buffer][] = [
  ["linux/x64 (glibc)", elf("x64", ["libstdc++.so.6", "libc.so.6"])],
  ["linux/arm64 (musl)", elf("arm64", ["libc.musl-aarch64.so.1"])],
  ["linux/x64 (musl)", elf("x64", ["libc.so"])],
  ["linux/x64", elf("x64", [])],
  ["linux/arm (glibc)", elf("arm")],
  ["linux/s390x (glibc)", elf("s390x")],
  ["android/arm64", elf("arm64", ["liblog.so", "libc.so"])],
  ["darwin/arm64", machO("arm64")],
  ["darwin/x64, darwin/arm64", machO("x64", "arm64")],
  ["win32/x64", pe()],
  [undefined, Buffer.from("cafebabe00000034", "hex")],
  [undefined, Buffer.from("MZ is how this text starts. ".repeat(9))],
  [undefined, Buffer.alloc(0)],
];

test.each(SAMPLES)("a header is read as %s", (expected, bytes) => {
  expect(parse(bytes)).toBe(expected);
});

test("a damaged or cut binary never throws", () => {
  const edits = fc.array(fc.tuple(fc.nat(320), fc.nat(255)), { maxLength: 12 });
  const property = fc.property(
    fc.constantFrom(...SAMPLES),
    edits,
    fc.nat(2048),
    ([, sample], changes, length) => {
      const bytes = Buffer.from(sample);
      for (const [offset, value] of changes) bytes[offset] = value;
      expect(() => parse(bytes.subarray(0, length))).not.toThrow();
    },
  );
  fc.assert(property, { seed: 4, numRuns: 2000 });
});

test("this computer is what Node reports", () => {
  const { header } = process.report.getReport() as any;
  const libc = header.glibcVersionRuntime ? "glibc" : "musl";
  expect(hostMachine()).toEqual({
    os: process.platform,
    cpu: process.arch,
    libc: process.platform === "linux" ? libc : undefined,
  });
});
