import { isMap, isScalar, isSeq } from "yaml";
import { isPlainSafe } from "../plain-scalar.ts";
import { findPair } from "../yaml-source.ts";
import type { Layout } from "./layout.ts";

export type Scalar = string | number | boolean;
export type Value = Scalar | Value[] | { [key: string]: Value };

export interface Style extends Layout {
  /** A key of the file, which new keys are quoted like. */
  key: unknown;
  /** The file is JSON, and must stay so. */
  json: boolean;
}

/** JSON leaves these bare, but YAML 1.1 takes them for line ends or forbids them. */
const UNSAFE_IN_YAML = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** Quotes `value` as `model` is quoted, or more where it has to. */
function spell(value: Scalar, model: unknown, { json }: Style): string {
  if (typeof value !== "string") return String(value);
  const type = json ? "QUOTE_DOUBLE" : isScalar(model) && model.type;
  if (type === "QUOTE_SINGLE" && /^[ -&(-~]*$/.test(value)) return `'${value}'`;
  if (type !== "QUOTE_DOUBLE" && isPlainSafe(value)) return value;
  return JSON.stringify(value).replace(
    UNSAFE_IN_YAML,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A value on one line, written like the node `model`. */
export function inline(value: Value, model: unknown, style: Style): string {
  if (typeof value !== "object") return spell(value, model, style);
  if (Array.isArray(value)) return `[${value.map((item) => inline(item, undefined, style)).join(", ")}]`;
  const pairs = Object.entries(value).map(([key, item]) => inlinePair(key, item, childOf(model, key), style));
  return pairs.length > 0 ? `{ ${pairs.join(", ")} }` : "{}";
}

export function inlinePair(key: string, value: Value, model: unknown, style: Style): string {
  return `${spell(key, style.key, style)}: ${inline(value, model, style)}`;
}

export function pairLines(key: string, value: Value, model: unknown, style: Style): string[] {
  if (fitsOneLine(value, model)) return [inlinePair(key, value, model, style)];
  return [`${spell(key, style.key, style)}:`, ...nestedLines(value, model, style)];
}

/** A collection's lines, indented to go under its key. */
export function nestedLines(value: Value, model: unknown, style: Style): string[] {
  const indent = " ".repeat(Array.isArray(value) ? style.listIndent : style.mapIndent);
  return blockLines(value, model, style).map((line) => indent + line);
}

/** `width` is that of the dash and the spaces after it. */
export function itemLines(value: Value, model: unknown, style: Style, width: number = 2): string[] {
  return blockLines(value, model, style).map((line, index) => (index === 0 ? "-" : "").padEnd(width) + line);
}

export function fitsOneLine(value: Value, model?: unknown): boolean {
  if (typeof value !== "object" || Object.keys(value).length === 0) return true;
  return (isMap(model) || isSeq(model)) && model.flow === true;
}

function blockLines(value: Value, model: unknown, style: Style): string[] {
  if (fitsOneLine(value, model)) return [inline(value, model, style)];
  if (Array.isArray(value)) return value.flatMap((item) => itemLines(item, undefined, style));
  return Object.entries(value).flatMap(([key, item]) => pairLines(key, item, childOf(model, key), style));
}

function childOf(model: unknown, key: string): unknown {
  return isMap(model) ? findPair(model, key)?.value : undefined;
}
