import { isSeq, type YAMLMap, type YAMLSeq } from "yaml";
import { columnOf, commaAfter, endOf, lineEnd, lineStart, splice, startOf, startsLine } from "./layout.ts";

/** Takes out one entry, with the comments on its own lines. Those above and below it stay. */
export function removeEntry(source: string, holder: YAMLMap | YAMLSeq, index: number): string {
  if (holder.flow) return removeFromFlow(source, holder, index);
  const entry = holder.items[index];
  const start = isSeq(holder) ? dashOf(source, holder, index) : startOf(entry);
  const end = endOf(source, entry);
  if (startsLine(source, start)) return removeLines(source, start, end);
  // The first key of a list's item shares its line with the dash, which stays.
  const next = holder.items[index + 1];
  const isAdjacent = next && source.slice(lineEnd(source, end), startOf(next)).trim() === "";
  return splice(source, start, isAdjacent ? startOf(next) : lineEnd(source, end));
}

/** True if a key with no value has a comment beside or under it, which would lose its heading. */
export function headsComment(source: string, key: unknown): boolean {
  const [, beside, indent] = /^([^\r\n]*)(?:[\r\n]+( *)#)?/.exec(source.slice(endOf(source, key))) ?? [];
  return beside?.trim() !== ":" || (indent?.length ?? -1) > columnOf(source, startOf(key));
}

function dashOf(source: string, list: YAMLSeq, index: number): number {
  if (index === 0) return startOf(list);
  const from = lineEnd(source, endOf(source, list.items[index - 1]));
  return from + source.slice(from).search(/(?<=[\r\n] *)-/);
}

function removeLines(source: string, start: number, end: number): string {
  const from = lineStart(source, start);
  const to = lineEnd(source, end);
  const after = /^(\r\n?|\n)/.exec(source.slice(to))?.[0];
  if (after) return splice(source, from, to + after.length);
  // A file without a last line end stays so.
  return source.slice(0, from).replace(/(\r\n?|\n)$/, "");
}

function removeFromFlow(source: string, { items }: YAMLMap | YAMLSeq, index: number): string {
  const start = startOf(items[index]);
  const end = endOf(source, items[index]);
  const comma = commaAfter(source, end);
  if (comma !== undefined) {
    const spaces = /^ */.exec(source.slice(comma + 1))?.[0].length ?? 0;
    const isLast = index === items.length - 1;
    return cut(splice(source, comma, comma + 1 + (isLast ? 0 : spaces)), start, end);
  }
  const earlier = index > 0 ? commaAfter(source, endOf(source, items[index - 1])) : undefined;
  if (earlier === undefined) return cut(source, start, end);
  if (source.slice(earlier + 1, start).trim() === "" && !hasOwnLines(source, start, end)) {
    return splice(source, earlier, end);
  }
  return splice(cut(source, start, end), earlier, earlier + 1);
}

function cut(source: string, start: number, end: number): string {
  return hasOwnLines(source, start, end) ? removeLines(source, start, end) : splice(source, start, end);
}

function hasOwnLines(source: string, start: number, end: number): boolean {
  return startsLine(source, start) && /^\s*(#.*)?$/.test(source.slice(end, lineEnd(source, end)));
}
