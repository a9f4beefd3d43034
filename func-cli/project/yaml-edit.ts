import { isDeepStrictEqual } from "node:util";
import { isMap, isNode, isScalar, type Pair, type YAMLMap } from "yaml";
import { CliError } from "../errors.ts";
import { isPlainSafe } from "./plain-scalar.ts";
import { findPair, parseYaml } from "./yaml-source.ts";

/**
 * Sets one key of an existing mapping to a text. Only that value's characters change: printing
 * the document anew would restyle the rest of it.
 */
export function setText(source: string, path: readonly string[], value: string, label: string): string {
  const { document, spelling } = parseYaml(source, label);
  const parents = path.slice(0, -1);
  const key = path.at(-1) ?? "";
  const holder = valueAt(spelling, parents);
  if (valueAt(holder, [key]) === value) return source;

  const map = document.getIn(parents, true);
  if (isMap(map)) {
    const pair = findPair(map, key);
    const edited = pair ? replaceValue(source, pair, value) : addPair(source, map, key, value);
    Object.assign(Object(holder), { [key]: value });
    if (readsAs(edited, spelling)) return edited;
  }
  throw new CliError(`Cannot set ${path.join(".")} in ${label} without changing something else in it.`, {
    hint: `Set it to ${value} yourself.`,
  });
}

export function valueAt(root: unknown, path: readonly string[]): unknown {
  return path.reduce((value, key) => Object(value)[key], root);
}

function replaceValue(source: string, pair: Pair, value: string): string {
  const [start, end] = rangeOf(pair.value);
  if (start === end) {
    const colon = source.indexOf(":", rangeOf(pair.key)[1]) + 1;
    return splice(source, colon, colon, ` ${spell(value, undefined)}`);
  }
  // A block scalar's range takes in its last line end.
  const length = source.slice(start, end).trimEnd().length;
  return splice(source, start, start + length, spell(value, pair.value));
}

/** A new key goes below `name` if there is one, where a reader will see it. */
function addPair(source: string, map: YAMLMap, key: string, value: string): string {
  const neighbour = findPair(map, "name") ?? map.items.at(-1);
  const entry = `${spell(key, neighbour?.key)}: ${spell(value, map.flow ? neighbour?.value : undefined)}`;
  const end = source.slice(0, rangeOf(neighbour?.value)[1]).trimEnd().length;
  if (map.flow) return splice(source, end, end, `, ${entry}`);

  const lineEnd = end + source.slice(end).search(/[\r\n]|$/);
  const newline = /\r\n?|\n/.exec(source)?.[0] ?? "\n";
  const line =
    source
      .slice(0, rangeOf(neighbour?.key)[0])
      .split(/[\r\n]/)
      .at(-1) ?? "";
  return splice(source, lineEnd, lineEnd, newline + " ".repeat(line.length) + entry);
}

/** Quotes `value` as `model` is quoted, or more where it has to. */
function spell(value: string, model: unknown): string {
  const style = isScalar(model) ? model.type : undefined;
  if (style === "QUOTE_SINGLE" && /^[ -&(-~]*$/.test(value)) return `'${value}'`;
  return style !== "QUOTE_DOUBLE" && isPlainSafe(value) ? value : JSON.stringify(value);
}

function readsAs(source: string, expected: unknown): boolean {
  try {
    return isDeepStrictEqual(parseYaml(source, "").spelling, expected);
  } catch {
    return false;
  }
}

function rangeOf(node: unknown): [number, number] {
  const [start = 0, end = 0] = (isNode(node) && node.range) || [];
  return [start, end];
}

function splice(source: string, start: number, end: number, text: string): string {
  return source.slice(0, start) + text + source.slice(end);
}
