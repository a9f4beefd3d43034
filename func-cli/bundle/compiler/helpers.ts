import type { OutputChunk } from "rolldown";

export interface Script {
  fileName: string;
  name: string;
  code: string;
  map: { mappings: string } | null;
}

const HELPERS = "chunk-rolldown-runtime.mjs";
const IMPORT = /import\{([^}]*)\}from"\.\/chunk-rolldown-runtime\.mjs";/;
const EXPORT = /export\{([\w$,]*)\};?\s*$/;

/**
 * Copies the compiler's few helpers into the files that use them, since one more module costs 3% of
 * a small function's start. Any output of another shape keeps them in their own file.
 */
export function withHelpersInlined(chunks: OutputChunk[]): Script[] {
  const scripts = chunks.map(({ fileName, name, code, map }) => ({
    fileName,
    name,
    code,
    map: map && JSON.parse(map.toString()),
  }));
  const helpers = chunks.find(({ fileName }) => fileName === HELPERS);
  if (!helpers || helpers.imports.length > 0 || !EXPORT.test(helpers.code) || !isLayered(chunks))
    return scripts;
  const inlined = scripts
    .filter(({ fileName }) => fileName !== HELPERS)
    .map((one) => inline(one, helpers.code));
  return inlined.some(({ code }) => code.includes(HELPERS)) ? scripts : inlined;
}

/** In a cycle of imports, a file's code can be called before its first line has run. */
function isLayered(chunks: OutputChunk[]): boolean {
  const imported = new Set(chunks.flatMap(({ imports }) => imports));
  const isOther = (name: string): boolean =>
    name !== HELPERS && chunks.some(({ fileName }) => fileName === name);
  return chunks.every(({ fileName, imports }) => !imported.has(fileName) || !imports.some(isOther));
}

/** The helpers take a line of their own and the import turns to spaces, so that the map stays right. */
function inline(script: Script, helpers: string): Script {
  const [statement, names] = IMPORT.exec(script.code) ?? [];
  if (!statement || !names) return script;
  const body = helpers.replace(EXPORT, "return{$1}");
  const declaration = `var{${names.replaceAll(" as ", ":")}}=(()=>{${body}})();\n`;
  return {
    ...script,
    code: declaration + script.code.replace(statement, " ".repeat(statement.length)),
    map: script.map && { ...script.map, mappings: declaration.replace(/.*\n/g, ";") + script.map.mappings },
  };
}
