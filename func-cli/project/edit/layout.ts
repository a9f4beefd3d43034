import { type Document, isCollection, isMap, isNode, isPair, isScalar, isSeq, type Pair, visit } from "yaml";

/** The habits of a file, which new lines follow. */
export interface Layout {
  newline: string;
  /** How far a mapping is indented under its key. */
  mapIndent: number;
  /** How far a list's dashes are indented under its key. Upstream's are not. */
  listIndent: number;
}

export function layoutOf(source: string, document: Document): Layout {
  let mapIndent: number | undefined;
  let listIndent: number | undefined;
  visit(document, {
    Pair(_, { key, value }): void {
      if (!isCollection(value) || value.flow) return;
      const indent = columnOf(source, startOf(value)) - columnOf(source, startOf(key));
      if (isSeq(value)) listIndent ??= indent;
      else mapIndent ??= indent;
    },
  });
  return {
    newline: /\r\n?|\n/.exec(source)?.[0] ?? "\n",
    mapIndent: mapIndent ?? (listIndent || 2),
    listIndent: listIndent ?? mapIndent ?? 2,
  };
}

export function startOf(node: unknown): number {
  if (isPair(node)) return startOf(node.key);
  return (isNode(node) && node.range?.[0]) || 0;
}

/** Just after a node's last character. The parser's own ranges take in the comments that follow. */
export function endOf(source: string, node: unknown): number {
  if (isPair(node)) return isBlank(node.value) ? afterColon(source, node) : endOf(source, node.value);
  if ((isMap(node) || isSeq(node)) && !node.flow) return endOf(source, node.items.at(-1));
  const end = (isNode(node) && node.range?.[1]) || 0;
  // A block scalar's range takes in its last line end.
  return end - (/\r\n$|[\r\n]$/.exec(source.slice(Math.max(0, end - 2), end))?.[0].length ?? 0);
}

/** True for the value of a key that has nothing after it. */
export function isBlank(node: unknown): boolean {
  return node === null || (isScalar(node) && node.range?.[0] === node.range?.[1]);
}

export function afterColon(source: string, pair: Pair): number {
  const end = endOf(source, pair.key);
  return end + (/^[ \t]*:/.exec(source.slice(end))?.[0].length ?? 0);
}

export function lineStart(source: string, offset: number): number {
  const before = source.slice(0, offset);
  return Math.max(before.lastIndexOf("\n"), before.lastIndexOf("\r")) + 1;
}

export function lineEnd(source: string, offset: number): number {
  return offset + source.slice(offset).search(/[\r\n]|$/);
}

export function columnOf(source: string, offset: number): number {
  return offset - lineStart(source, offset);
}

export function startsLine(source: string, offset: number): boolean {
  return source.slice(lineStart(source, offset), offset).trim() === "";
}

/** The offset of the comma that follows an entry of a flow collection, if one does. */
export function commaAfter(source: string, end: number): number | undefined {
  const gap = /^(?:\s|#[^\r\n]*)*/.exec(source.slice(end))?.[0].length ?? 0;
  return source[end + gap] === "," ? end + gap : undefined;
}

export function splice(source: string, start: number, end: number, text: string = ""): string {
  return source.slice(0, start) + text + source.slice(end);
}
