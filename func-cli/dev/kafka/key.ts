import { CliError } from "../../errors.ts";

export type KeyType = "string" | "int" | "float" | "byte-array";

/** A key as the `key` attribute shows it. Like Knative, reads a number of the wrong size as text. */
export function keyText(key: Buffer, type: KeyType = "string"): string {
  if (type === "byte-array") return key.toString("base64");
  if (type === "int" && key.length === 4) return String(key.readInt32BE());
  if (type === "float" && key.length === 4) return javaNumber(shortestFloat(key.readFloatBE()));
  if (type === "float" && key.length === 8) return javaNumber(key.readDoubleBE());
  return key.toString();
}

/** The bytes that a producer would write for this key. */
export function keyBytes(text: string, type: KeyType = "string"): Buffer {
  if (type === "string" || type === "byte-array") return Buffer.from(text);
  const value = text.trim() ? Number(text) : Number.NaN;
  if (type === "int" ? value !== (value | 0) : !Number.isFinite(value))
    throw new CliError(`--kafka-key must be ${type === "int" ? "a 32-bit integer" : "a number"}.`, {
      hint: `The source's keyType in func.yaml is ${type}.`,
    });
  const bytes = Buffer.alloc(type === "int" ? 4 : 8);
  if (type === "int") bytes.writeInt32BE(value);
  else bytes.writeDoubleBE(value);
  return bytes;
}

/** 0.1 as a 32-bit float is 0.10000000149 as a double. */
function shortestFloat(value: number): number {
  for (let digits = 1; value && digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** Knative's dispatcher is Java, which writes 1.0 and 1.0E7. */
function javaNumber(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (Object.is(value, -0)) return "-0.0";
  const size = Math.abs(value);
  const isPlain = size === 0 || (size >= 1e-3 && size < 1e7);
  const [digits = "", exponent] = (isPlain ? String(value) : value.toExponential()).split("e");
  return `${digits}${digits.includes(".") ? "" : ".0"}${exponent ? `E${Number(exponent)}` : ""}`;
}
