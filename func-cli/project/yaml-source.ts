import {
  type Document,
  type ErrorCode,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  type Pair,
  parseDocument,
  visit,
  type YAMLError,
  type YAMLMap,
} from "yaml";
import { surveyYaml, unlessTooDeep } from "../../runtime/config/formats/yaml-survey.ts";
import { CliError } from "../errors.ts";
import { fileError, type LineProblem, MAX_PROBLEMS, type Path } from "./problems.ts";

interface YamlSource {
  document: Document.Parsed;
  value: unknown;
  /** `value`, but with each number and boolean as the text that was typed: `010`, not 10. */
  spelling: unknown;
  /** The line of the key at `path`, or of the nearest parent that is in the file. */
  lineOf(path: Path): number;
}

const TAB_INDENT = /^ *\t/;
const QUOTE_IT = "put the value in quotes";

/** The parser's own messages can quote the file, and the file can hold secrets. */
const SYNTAX_CAUSES: Partial<Record<ErrorCode, string>> = {
  BAD_DQ_ESCAPE: "a backslash in double quotes starts an escape; use single quotes",
  BAD_INDENT: "the indentation is off, or a bracket above is not closed",
  BAD_SCALAR_START: `a value starts with a character that YAML reserves; ${QUOTE_IT}`,
  BLOCK_AS_IMPLICIT_KEY: `the indentation is off, or a value holds ": "; if so, ${QUOTE_IT}`,
  MISSING_CHAR: "a quote, bracket, comma, colon, dash or space is missing",
  MULTILINE_IMPLICIT_KEY: 'a key needs ": " after it',
  MULTIPLE_DOCS: "a second document starts here, and only one is allowed",
  RESOURCE_EXHAUSTION: "it is nested too deep",
  TAG_RESOLVE_FAILED: `a value that starts with ! is a tag; ${QUOTE_IT}`,
};

export function parseYaml(text: string, label: string): YamlSource {
  const lineCounter = new LineCounter();
  // The parser does not take a lone CR for a line end. Swapping it moves no offset.
  const document = unlessTooDeep(() =>
    parseDocument(text.replace(/\r(?!\n)/g, "\n"), {
      lineCounter,
      logLevel: "error",
      merge: true,
      prettyErrors: false,
      uniqueKeys: false,
    }),
  );
  if (!document)
    throw new CliError(`${label} is nested too deep.`, { hint: "Look for a long run of colons or dashes." });
  const lineAt = (offset: number): number => Math.max(1, lineCounter.linePos(offset).line);
  const lines = text.split(/\r\n?|\n/);
  const problems = [...document.errors, ...document.warnings].slice(0, MAX_PROBLEMS).map((error) => {
    const reported = lineAt(error.pos[0]);
    // A line indented by a tab reads as the rest of the value above it, which then takes the blame.
    const line =
      TAB_INDENT.test(lines[reported] ?? "") && !TAB_INDENT.test(lines[reported - 1] ?? "")
        ? reported + 1
        : reported;
    return { line, message: `this is not valid YAML: ${causeOf(error, lines[line - 1] ?? "")}.` };
  });
  const { repeats, excess } = surveyYaml(document);
  for (const offset of repeats.slice(0, MAX_PROBLEMS))
    problems.push({ line: lineAt(offset), message: "this is not valid YAML: this key is given twice." });
  if (excess) problems.push({ line: lineAt(excess.offset), message: `${excess.problem}.` });
  else problems.push(...aliasProblems(document, lineAt));
  if (problems.length > 0)
    throw fileError(label, problems, "Fix the first line named; the rest may follow from it.");

  try {
    return {
      document,
      value: document.toJS(),
      spelling: spellingOf(document),
      lineOf: (path: Path): number => lineAt(offsetOf(document, path)),
    };
  } catch (cause) {
    throw new CliError(`${label}: its aliases cannot be expanded.`, {
      hint: "Merge (<<) only mappings, and use fewer nested aliases.",
      cause,
    });
  }
}

export function findPair(map: YAMLMap, key: PropertyKey): Pair | undefined {
  return map.items.find((pair) => isScalar(pair.key) && String(pair.key.value) === key);
}

function causeOf({ code }: YAMLError, line: string): string {
  // Neither shows in an editor, and the parser reports only what follows from them.
  if (TAB_INDENT.test(line)) return "a tab is used to indent; use spaces";
  if (/(^ *|:)\u00a0/.test(line)) return "a no-break space stands where a plain space is needed";
  if (line.startsWith("```")) return "this is a Markdown code fence; remove it";
  return (
    SYNTAX_CAUSES[code] ?? `${code.toLowerCase().replaceAll("_", " ")}; check the indentation and quotes`
  );
}

function aliasProblems(document: Document, lineAt: (offset: number) => number): LineProblem[] {
  const problems: LineProblem[] = [];
  // `alias.resolve` would walk the whole document for each alias.
  const anchors = new Map<string, Node>();
  visit(document, {
    Value(_key, node): void {
      if (node.anchor) anchors.set(node.anchor, node);
    },
    Alias(_key, alias, parents): void {
      const target = anchors.get(alias.source);
      if (target && !parents.includes(target)) return;
      const message = target
        ? "this alias is inside the value that it stands for."
        : `a value that starts with * is an alias, and this one has no anchor; ${QUOTE_IT}.`;
      problems.push({ line: lineAt(alias.range?.[0] ?? 0), message });
    },
  });
  return problems;
}

function spellingOf(document: Document): unknown {
  const copy = document.clone();
  visit(copy, {
    Scalar(key, scalar): void {
      if (key !== "key" && scalar.value !== null) scalar.value = scalar.source;
    },
  });
  return copy.toJS();
}

function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? findPair(node, step) : undefined;
    const start = isSeq(node) ? node.items[Number(step)] : pair?.key;
    if (!isNode(start)) break;
    offset = start.range?.[0] ?? offset;
    node = pair ? pair.value : start;
  }
  return offset;
}
