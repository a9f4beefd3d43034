import type { Document } from "yaml";

/** What is read of the library's nodes. It is not imported, since most bundles do without it. */
interface Node {
  items?: (Node | null)[];
  key?: Node | null;
  value?: unknown;
  range?: number[];
}

export interface YamlFault {
  offset: number;
  problem: string;
}

const MAX_ALIASES = 500;
const MAX_DEPTH = 200;
const MAX_KEY_DEPTH = 4;

/** Undefined if the nesting overflows the stack, which the library reports for only some shapes. */
export function unlessTooDeep(parse: () => Document.Parsed): Document.Parsed | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/**
 * Finds repeated keys, for a document parsed with `uniqueKeys: false`: the library's own check costs
 * the square of their number. It also refuses the shapes that are as costly to turn into values.
 */
export function surveyYaml(document: Document): { repeats: number[]; excess: YamlFault | undefined } {
  const repeats: number[] = [];
  let excess: YamlFault | undefined;
  let aliases = 0;

  function walk(node: Node | null | undefined, depth: number, keyDepth: number): void {
    if (!node || excess) return;
    const offset = node.range?.[0] ?? 0;
    if (depth > MAX_DEPTH || keyDepth > MAX_KEY_DEPTH)
      excess = { offset, problem: "this is nested too deep" };
    else if ("key" in node) {
      walk(node.key, depth, keyDepth + 1);
      walk(node.value as Node | null, depth, keyDepth);
    } else if (node.items) {
      const keys = new Set<unknown>();
      for (const item of node.items) {
        if (item?.key && "value" in item.key) {
          if (keys.has(item.key.value)) repeats.push(item.key.range?.[0] ?? offset);
          keys.add(item.key.value);
        }
        walk(item, depth + 1, keyDepth);
      }
    } else if (!("value" in node) && ++aliases > MAX_ALIASES)
      excess = { offset, problem: `there are too many aliases; the limit is ${MAX_ALIASES}` };
  }

  walk(document.contents as Node | null, 0, 0);
  return { repeats, excess };
}
