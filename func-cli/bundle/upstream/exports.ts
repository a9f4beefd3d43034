import { isNamed, type Node, type Program, walk } from "../compiler/syntax.ts";

/** `hidden`: the module passes on exports that its own text does not name. */
type Verdict = "upstream" | "hidden" | "none";

/** Whether a module exports a function or a `handle` that has no Funq marker, from its syntax alone. */
export function judgeExports(program: Program): Verdict {
  const values = topLevelValues(program);
  const resolved = (node: Node): Node => (node.type === "Identifier" && values.get(node.name)) || node;
  const verdicts = new Set<Verdict>();

  const noteHandle = (node: Node): void => {
    const value = resolved(node);
    if (!(value.type === "CallExpression" && nameOf(value.callee) === "Funq")) verdicts.add("upstream");
  };
  const noteWhole = (node: Node): void => {
    const value = resolved(node);
    if (value.type !== "ObjectExpression") {
      noteHandle(value);
      return;
    }
    // A named object may be given members later.
    if (value !== node) verdicts.add("hidden");
    for (const property of value.properties) {
      if (property.type === "SpreadElement") verdicts.add("hidden");
      else if (nameOf(property.key) === "handle") noteHandle(property.value);
    }
  };

  walk(program, (node): boolean | undefined => {
    if (node.type === "ExportAllDeclaration" || node.type === "ExportDefaultDeclaration")
      verdicts.add("hidden");
    else if (node.type === "TSExportAssignment") noteWhole(node.expression);
    else if (node.type === "ExportNamedDeclaration" && node.exportKind !== "type") {
      for (const { exported, local } of node.specifiers) if (nameOf(exported) === "handle") noteHandle(local);
      for (const [name, value] of declared(node.declaration)) if (name === "handle") noteHandle(value);
    } else if (node.type === "AssignmentExpression" && node.left.type === "MemberExpression") {
      if (isExports(node.left)) noteWhole(node.right);
      else if (isExports(node.left.object) && nameOf(node.left) === "handle") noteHandle(node.right);
    } else if (node.type === "CallExpression" && node.arguments.some(isExports)) verdicts.add("hidden");
    return undefined;
  });
  return verdicts.has("upstream") ? "upstream" : verdicts.has("hidden") ? "hidden" : "none";
}

function topLevelValues({ body }: Program): Map<string, Node> {
  return new Map(
    body.flatMap((node) => declared(node.type === "ExportNamedDeclaration" ? node.declaration : node)),
  );
}

function declared(node: Node | null): [name: string, value: Node][] {
  if (node?.type === "FunctionDeclaration" && node.id) return [[node.id.name, node]];
  if (node?.type !== "VariableDeclaration") return [];
  return node.declarations.flatMap(({ id, init }): [string, Node][] => {
    if (id.type === "Identifier") return init ? [[id.name, init]] : [];
    if (id.type !== "ObjectPattern") return [];
    return id.properties.map((each) => [(each.type === "Property" && nameOf(each.value)) || "", each]);
  });
}

function isExports(node: Node): boolean {
  if (node.type !== "MemberExpression") return isNamed(node, "exports");
  return isNamed(node.object, "module") && nameOf(node) === "exports";
}

/** The last name in `a`, `"a"` or `b.a`. */
function nameOf(node: Node): string | undefined {
  if (node.type === "MemberExpression") return nameOf(node.property);
  if (node.type === "Literal") return String(node.value);
  return node.type === "Identifier" ? node.name : undefined;
}
