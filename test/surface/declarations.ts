// Reads the built .d.ts files, and gives what an entry exports with every type that it reaches.
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parseSync } from "rolldown/utils";

interface Declaration {
  text: string;
  uses: (() => Declaration | undefined)[];
}
type Names = Map<string, () => Declaration | undefined>;

const modules = new Map<string, { scope: Names; exports: Names }>();

/** The exports of a declaration file, by name. */
export function exportsOf(file: string): Map<string, Declaration> {
  return new Map([...moduleAt(file).exports].map(([name, find]) => [name, find()!]));
}

/** The declarations given, and all that they name. */
export function reachedFrom(roots: Iterable<Declaration>): Set<Declaration> {
  const reached = new Set(roots);
  for (const { uses } of reached) {
    for (const used of uses.flatMap((find) => find() ?? [])) reached.add(used);
  }
  return reached;
}

function moduleAt(file: string) {
  const known = modules.get(file);
  if (known) return known;
  const scope: Names = new Map();
  const exports: Names = new Map();
  modules.set(file, { scope, exports });
  const source = readFileSync(file, "utf8");
  const { program, comments, errors } = parseSync(file, source);
  if (errors[0]) throw new Error(`${file}: ${errors[0].message}`);
  const sibling = (from: string) => moduleAt(resolve(dirname(file), from.replace(/\.[jt]s$/, ".d.ts")));
  const imported = (from: string, name: string) => {
    if (from.startsWith(".")) return () => sibling(from).exports.get(name)?.();
    const foreign = { text: `import { ${name} } from "${from}";`, uses: [] };
    return () => foreign;
  };

  for (const statement of program.body as any[]) {
    const from = statement.source?.value;
    if (statement.type === "ExportAllDeclaration") {
      for (const [name, find] of sibling(from).exports) exports.set(name, find);
    }
    for (const { local, imported: original, exported } of statement.specifiers ?? []) {
      if (!exported) scope.set(local.name, imported(from, original?.name ?? "default"));
      else exports.set(exported.name, from ? imported(from, local.name) : () => scope.get(local.name)?.());
    }
    const node = statement.declaration ?? statement;
    const name = (node.id ?? node.declarations?.[0].id)?.name;
    if (!name) continue;
    // Overloads are several statements of one name.
    const declaration = scope.get(name)?.() ?? { text: "", uses: [] };
    declaration.text = `${declaration.text}\n${withoutComments(source, node, comments)}`.trim();
    walk(node, (inner) => {
      const used = leftmost(inner.typeName ?? inner.exprName ?? inner.superClass ?? inner.expression);
      const key = inner.computed ? leftmost(inner.key) : undefined;
      if (used ?? key) declaration.uses.push(() => scope.get(used ?? key)?.());
      if (inner.type === "TSImportType")
        declaration.uses.push(imported(inner.source.value, leftmost(inner.qualifier)));
    });
    scope.set(name, () => declaration);
    if (statement.type === "ExportNamedDeclaration") exports.set(name, () => declaration);
    if (statement.type === "ExportDefaultDeclaration") exports.set("default", () => declaration);
  }
  return { scope, exports };
}

const leftmost = (name: any): any =>
  name?.left || name?.object ? leftmost(name.left ?? name.object) : name?.name;

function walk(node: any, visit: (node: any) => void): void {
  if (typeof node !== "object" || node === null) return;
  visit(node);
  for (const child of Object.values(node)) walk(child, visit);
}

type Span = { start: number; end: number };

function withoutComments(source: string, { start, end }: Span, comments: Span[]): string {
  const inside = comments.filter((comment) => comment.start >= start && comment.end <= end);
  const cuts = [start, ...inside.flatMap((comment) => [comment.start, comment.end]), end];
  const kept = cuts.flatMap((cut, index) => (index % 2 ? [] : source.slice(cut, cuts[index + 1])));
  return kept
    .join("")
    .replace(/^\s*\n/gm, "")
    .replace(/^declare /, "");
}
