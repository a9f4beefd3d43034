import type * as Yaml from "yaml";
import { StartError } from "../../errors.ts";
import type { Entry } from "../layer.ts";
import { checkKey, lineError } from "./text.ts";
import { surveyYaml, unlessTooDeep } from "./yaml-survey.ts";

/** Handed in, so that only a bundle that reads YAML as it starts has the library. */
export type YamlLibrary = Pick<typeof Yaml, "parseDocument">;

const MAX_DEPTH = 64;

const NEEDS_QUOTES = 'a key or value that starts with a sign needs quotes, as in "%dev":';
const ADVICE: Record<string, string> = {
  MULTIPLE_DOCS: 'only one document is read; put a profile\'s keys under "%name":',
  BAD_SCALAR_START: NEEDS_QUOTES,
  RESOURCE_EXHAUSTION: "this is nested too deep",
  TAB_AS_INDENT: "YAML is indented with spaces, not tabs",
};

/** Values keep their spelling, so `1.10` and `007` are still that if the schema wants text. */
export function parseYaml(text: string, name: string, { parseDocument }: YamlLibrary): Entry[] {
  const pasted = text.split("\n").findIndex((line) => /^( *[\w.-]+:| *)\u00a0/.test(line));
  if (pasted >= 0)
    throw lineError(name, pasted + 1, "there is a no-break space where YAML needs a plain one");
  const document = unlessTooDeep(() =>
    parseDocument(text, {
      schema: "failsafe",
      customTags: ["null"],
      merge: true,
      logLevel: "error",
      prettyErrors: false,
      uniqueKeys: false,
    }),
  );
  if (!document) throw new StartError(`${name} is nested too deep.`);
  const lineAt = (offset: number): number => text.slice(0, offset).split("\n").length;
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    // The library's messages quote the file.
    const kind = error.code.toLowerCase().replaceAll("_", " ");
    const line = lineAt(error.pos[0]);
    // A bare %dev: is taken for a directive, and the error comes lines later.
    const bare = text.split("\n").findIndex((each) => /^%[^\s:]+:/.test(each));
    if (bare >= 0) throw lineError(name, bare + 1, NEEDS_QUOTES);
    throw lineError(name, line, ADVICE[error.code] ?? `this is not valid YAML (${kind})`);
  }
  const { repeats, excess } = surveyYaml(document);
  if (excess) throw lineError(name, lineAt(excess.offset), excess.problem);
  if (repeats[0] !== undefined)
    throw lineError(name, lineAt(repeats[0]), "this is not valid YAML (duplicate key)");
  let root: unknown;
  try {
    root = document.toJS({ mapAsMap: true }) ?? new Map();
  } catch {
    throw new StartError(`${name} has an alias that leads nowhere, or too many aliases.`);
  }
  if (!(root instanceof Map)) throw lineError(name, 1, 'expected "key: value" lines');

  function flatten(key: string, value: unknown, depth: number): Entry[] {
    if (depth > MAX_DEPTH) throw new StartError(`${name} is nested more than ${MAX_DEPTH} deep.`);
    checkKey(key, name);
    if (value instanceof Map) {
      // The key ~ gives a value to a key that also has keys below it.
      const below = (child: unknown): string => [key, child ?? ""].filter((part) => part !== "").join(".");
      return [...value].flatMap(([child, each]) => flatten(below(child), each, depth + 1));
    }
    if (!Array.isArray(value) || value.length === 0) return [[key, String(value ?? "")]];
    return value.flatMap((each, index) => flatten(`${key}[${index}]`, each, depth + 1));
  }
  return flatten("", root, 0);
}
