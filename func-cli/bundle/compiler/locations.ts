import { RolldownMagicString } from "rolldown";
import { isImportMeta, isNamed, type Node, type Program, walk } from "./syntax.ts";

export const MAY_ASK_LOCATION: RegExp = /__dirname|__filename|import\s*\.\s*meta/;

/** Starts each output file that holds a module which `relocate` changed. */
export const LOCATE: string = `function __funqyLocate(path) {
  const url = new URL(path, import.meta.url).href;
  const filename = process.getBuiltinModule("node:url").fileURLToPath(url);
  const dirname = process.getBuiltinModule("node:path").dirname(filename);
  const resolve = (to) => /^\\.{0,2}\\//.test(to) ? new URL(to, url).href : import.meta.resolve(to);
  return { url, filename, dirname, resolve };
}`;

/**
 * Makes a module's `import.meta`, `__dirname` and `__filename` say that it is at `url`, which may be
 * relative to the bundle. Gives nothing if the module never asks.
 */
export function relocate(
  program: Program,
  code: string,
  url: string,
): { code: string; map: string } | undefined {
  const edited = new RolldownMagicString(code);
  const asked = new Set<string>();
  walk(program, (node): undefined => {
    if (isImportMeta(node)) {
      edited.overwrite(node.start, node.end, "__funqyMeta");
      asked.add("meta");
    }
    for (const name of ["dirname", "filename"]) {
      if (isNamed(node, `__${name}`) && !declares(program, `__${name}`)) asked.add(name);
    }
  });
  const first = program.body.find((statement) => !("directive" in statement && statement.directive));
  if (asked.size === 0 || !first) return undefined;
  asked.delete("meta");
  const names = [...asked].map((name) => `, __${name} = __funqyMeta.${name}`).join("");
  // A decorator before `export` lies outside its statement, so this goes after what precedes that.
  const at =
    program.body[program.body.indexOf(first) - 1]?.end ?? (program.hashbang ? code.indexOf("\n") + 1 : 0);
  edited.appendLeft(at, `;var __funqyMeta = __funqyLocate(${JSON.stringify(url)})${names};`);
  return { code: edited.toString(), map: edited.generateMap({ hires: "boundary" }).toString() };
}

/** Only the top level matters: a name in an inner scope hides ours. */
function declares({ body }: Program, name: string): boolean {
  return body.some((statement): boolean => {
    if (statement.type === "ImportDeclaration")
      return statement.specifiers.some(({ local }) => local.name === name);
    const declaration = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
    return (
      declaration?.type === "VariableDeclaration" &&
      declaration.declarations.some(({ id }) => mentions(id, name))
    );
  });
}

function mentions(pattern: Node, name: string): boolean {
  let isFound = false;
  walk(pattern, (node): undefined => {
    isFound ||= isNamed(node, name);
  });
  return isFound;
}
