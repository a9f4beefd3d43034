import { parseAst } from "rolldown/parseAst";
import type { ESTree } from "rolldown/utils";

export type Node = ESTree.Node;
export type Program = ESTree.Program;

/** Gives nothing for bad syntax, which the compiler goes on to report with its place. */
export function parse(code: string, file: string): Program | undefined {
  const lang = /\.[cm]?ts$/.test(file) ? "ts" : file.endsWith(".tsx") ? "tsx" : "jsx";
  // A CommonJS file may hold what a module may not, such as a return at the top.
  for (const sourceType of ["module", "commonjs"] as const) {
    try {
      return parseAst(code, { lang, sourceType });
    } catch {}
  }
  return undefined;
}

/** Visits parents before children. Where `visit` gives false, the children are passed over. */
export function walk(root: Node, visit: (node: Node) => boolean | undefined): void {
  // No recursion: generated code can nest deeper than the stack.
  const waiting: unknown[] = [root];
  while (waiting.length > 0) {
    const next = waiting.pop();
    if (typeof next !== "object" || next === null) continue;
    if ("type" in next && visit(next as Node) === false) continue;
    for (const child of Object.values(next)) waiting.push(child);
  }
}

export function isNamed(node: Node | null | undefined, name: string): boolean {
  return node?.type === "Identifier" && node.name === name;
}

export function isImportMeta(node: Node): boolean {
  return node.type === "MetaProperty" && node.meta.name === "import";
}
