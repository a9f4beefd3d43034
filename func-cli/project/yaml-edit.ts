// Edits splice the text, since printing a document anew would restyle the rest of it. Each result
// is read back, and refused unless it differs from the original in the asked way alone.
import { isDeepStrictEqual } from "node:util";
import { type Document, isAlias, isCollection, isMap, isSeq } from "yaml";
import { CliError } from "../errors.ts";
import { type Steps, valueAt, withChange } from "./edit/expected.ts";
import { addItem, addPair, replaceValue } from "./edit/insert.ts";
import { layoutOf } from "./edit/layout.ts";
import { headsComment, removeEntry } from "./edit/remove.ts";
import type { Style, Value } from "./edit/spell.ts";
import { formatPath } from "./problems.ts";
import { findPair, parseYaml } from "./yaml-source.ts";

export type { Steps, Value };
export { valueAt };

export function setText(source: string, path: Steps, value: string, label: string): string {
  return setValue(source, path, value, label, `Set it to ${value} yourself.`);
}

/** Sets a key, or adds the item after a list's last. Missing parents are made. */
export function setValue(source: string, path: Steps, value: Value, label: string, hint?: string): string {
  const { document, spelling } = parseYaml(source, label);
  const expected = withChange(spelling, path, value);
  if (isDeepStrictEqual(expected, spelling)) return source;
  const edited = write(source, document.contents, path, value, styleOf(source, document));
  if (edited !== undefined && readsAs(edited, expected)) return edited;
  throw refusal("set", path, label, hint);
}

/** Removes a key or an item, and the keys above it that are then left with nothing. */
export function removeValue(source: string, path: Steps, label: string): string {
  const { document, spelling } = parseYaml(source, label);
  if (valueAt(spelling, path) === undefined) return source;
  const parents = path.slice(0, -1);
  const step = path.at(-1) ?? "";
  const holder = document.getIn(parents, true);
  if (!isMap(holder) && !isSeq(holder)) throw refusal("remove", path, label);
  const pair = isMap(holder) ? findPair(holder, step) : undefined;
  const index = isMap(holder) ? pair && holder.items.indexOf(pair) : Number(step);
  if (index === undefined) throw refusal("remove", path, label);

  const edited = removeEntry(source, holder, index);
  const empties = !holder.flow && holder.items.length === 1;
  const expected = empties ? withChange(spelling, parents, null) : withChange(spelling, path, undefined);
  if (!readsAs(edited, expected)) throw refusal("remove", path, label);
  return empties ? prune(edited, parents, label) : edited;
}

function write(
  source: string,
  node: unknown,
  [step, ...rest]: Steps,
  value: Value,
  style: Style,
): string | undefined {
  const nested = rest.reduceRight<Value>(
    (inner, key) => (typeof key === "number" ? [inner] : { [key]: inner }),
    value,
  );
  if (isSeq(node) && typeof step === "number") {
    if (step === node.items.length) return addItem(source, node, nested, style);
    return write(source, node.items[step], rest, value, style);
  }
  if (!isMap(node) || typeof step !== "string") return undefined;
  const pair = findPair(node, step);
  if (!pair) return addPair(source, node, step, nested, style);
  if (isAlias(pair.value) && rest.length > 0) return undefined;
  if (isCollection(pair.value)) return write(source, pair.value, rest, value, style);
  return replaceValue(source, node, pair, nested, style);
}

function prune(source: string, path: Steps, label: string): string {
  const holder = parseYaml(source, label).document.getIn(path.slice(0, -1), true);
  const pair = isMap(holder) ? findPair(holder, path.at(-1) ?? "") : undefined;
  return pair && !headsComment(source, pair.key) ? removeValue(source, path, label) : source;
}

function styleOf(source: string, document: Document): Style {
  const key = isMap(document.contents) ? document.contents.items[0]?.key : undefined;
  return { ...layoutOf(source, document), key, json: /^\s*\{\s*"/.test(source) };
}

function readsAs(source: string, expected: unknown): boolean {
  try {
    return isDeepStrictEqual(parseYaml(source, "").spelling, expected);
  } catch {
    return false;
  }
}

function refusal(verb: string, path: Steps, label: string, hint?: string): CliError {
  return new CliError(
    `Cannot ${verb} ${formatPath(path)} in ${label} without changing something else in it.`,
    {
      hint:
        hint ??
        "An anchor, alias or merge (&, *, <<) there is the usual cause. Make this change in an editor.",
    },
  );
}
