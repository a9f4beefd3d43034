import { isMap, isScalar, type Pair, type YAMLMap, type YAMLSeq } from "yaml";
import { findPair } from "../yaml-source.ts";
import {
  afterColon,
  columnOf,
  commaAfter,
  endOf,
  isBlank,
  lineEnd,
  splice,
  startOf,
  startsLine,
} from "./layout.ts";
import {
  fitsOneLine,
  inline,
  inlinePair,
  itemLines,
  nestedLines,
  pairLines,
  type Style,
  type Value,
} from "./spell.ts";

export function addPair(source: string, map: YAMLMap, key: string, value: Value, fileStyle: Style): string {
  // A single value goes below `name` if there is one, where a reader will see it.
  const neighbour = (typeof value !== "object" && findPair(map, "name")) || map.items.at(-1);
  const style = { ...fileStyle, key: neighbour?.key ?? fileStyle.key };
  if (map.flow)
    return addToFlow(source, map, neighbour, inlinePair(key, value, neighbour?.value, style), style);
  const lines = pairLines(key, value, undefined, style);
  return addLines(source, endOf(source, neighbour), columnOf(source, startOf(map)), lines, style);
}

export function addItem(source: string, list: YAMLSeq, value: Value, style: Style): string {
  const last = list.items.at(-1);
  if (list.flow) return addToFlow(source, list, last, inline(value, last, style), style);
  const column = columnOf(source, startOf(list));
  const width = isMap(last) ? Math.max(2, columnOf(source, startOf(last)) - column) : 2;
  return addLines(source, endOf(source, last), column, itemLines(value, last, style, width), style);
}

/** Gives a key a value in place of a scalar, an alias or nothing. */
export function replaceValue(source: string, map: YAMLMap, pair: Pair, value: Value, style: Style): string {
  const colon = afterColon(source, pair);
  const end = endOf(source, pair);
  if (!map.flow && !fitsOneLine(value)) {
    const lines = nestedLines(value, undefined, style);
    return addLines(splice(source, colon, end), colon, columnOf(source, startOf(map)), lines, style);
  }
  const text = inline(value, pair.value, style);
  if (isBlank(pair.value)) return splice(source, colon, colon, ` ${text}`);
  const start = startOf(pair.value);
  const isBlock = isScalar(pair.value) && pair.value.type?.startsWith("BLOCK");
  const headerComment = isBlock ? /\s+#.*/.exec(source.slice(start, lineEnd(source, start)))?.[0] : "";
  return splice(source, start, end, text + (headerComment ?? ""));
}

function addLines(source: string, after: number, column: number, lines: string[], style: Style): string {
  const at = lineEnd(source, after);
  // Where line ends are mixed, the line above must keep its own.
  const newline = /^(\r\n?|\n)/.exec(source.slice(at))?.[0] ?? style.newline;
  return splice(source, at, at, lines.map((line) => newline + " ".repeat(column) + line).join(""));
}

function addToFlow(
  source: string,
  holder: YAMLMap | YAMLSeq,
  neighbour: unknown,
  entry: string,
  style: Style,
): string {
  if (neighbour === undefined) return splice(source, startOf(holder) + 1, startOf(holder) + 1, entry);
  const start = startOf(neighbour);
  const end = endOf(source, neighbour);
  if (!startsLine(source, start)) return splice(source, end, end, `, ${entry}`);

  const column = columnOf(source, start);
  const indent = source.slice(start - column, start);
  const comma = commaAfter(source, end);
  const restOfLine = source.slice(end, lineEnd(source, end));
  const endsLine = /^\s*,?\s*(#.*)?$/.test(restOfLine) && (comma ?? end) <= lineEnd(source, end);
  if (!endsLine) return splice(source, end, end, `,${style.newline}${indent}${entry}`);
  // The neighbour keeps its comment, and a trailing comma stays one.
  const added = addLines(source, end, 0, [indent + entry + (comma === undefined ? "" : ",")], style);
  return comma === undefined ? splice(added, end, end, ",") : added;
}
