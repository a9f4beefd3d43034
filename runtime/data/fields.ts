import { quote, Refusal } from "../errors.ts";
import type { Limits } from "../settings.ts";
import { percentDecode, utf8Bytes } from "./bytes.ts";
import { tooDeep } from "./json.ts";
import { decodeAs } from "./text.ts";

/** A query or a form as a tree: `owner.name=Ann` nests, and a repeated key collects its values. */
export type Fields = Map<string, Fields | string[]>;

export function parseFields(text: string, limits: Limits, charset: string = "utf-8"): Fields {
  const root: Fields = new Map();
  let count = 0;
  for (const [pair] of text.matchAll(/[^&]+/g)) {
    if (++count > limits.fields) {
      throw new Refusal(400, `The input exceeds the limit of ${limits.fields} fields (FUNQY_LIMITS_FIELDS).`);
    }
    const split = pair.includes("=") ? pair.indexOf("=") : pair.length;
    const key = unescaped(pair.slice(0, split), charset, "A field's name");
    const value = unescaped(pair.slice(split + 1), charset, `The field ${quote(key)}`);
    valuesAt(root, key, limits.depth).push(value);
  }
  return root;
}

function unescaped(component: string, charset: string, what: string): string {
  const spaced = component.replaceAll("+", " ");
  if (!spaced.includes("%")) return spaced;
  // Escapes are in the declared charset, unless the text around them shows that they cannot be.
  const encoding = /^utf-(16|32)/.test(charset) || /[^ -~]/.test(spaced) ? "utf-8" : charset;
  const text = decodeAs(encoding, percentDecode(utf8Bytes(spaced)));
  if (text === undefined) throw new Refusal(400, `${what} is not valid ${encoding.toUpperCase()}.`);
  return text;
}

function valuesAt(root: Fields, key: string, maxDepth: number): string[] {
  const path = key.split(".", maxDepth + 1);
  if (path.length > maxDepth) throw tooDeep(maxDepth);
  let node: Fields | string[] = root;
  for (const [index, segment] of path.entries()) {
    const isLeaf = index === path.length - 1;
    const parent = node as Fields;
    node = parent.get(segment) ?? (isLeaf ? [] : new Map());
    if (Array.isArray(node) !== isLeaf) {
      const name = quote(path.slice(0, index + 1).join("."));
      throw new Refusal(400, `The field ${name} has both a value and fields of its own.`);
    }
    parent.set(segment, node);
  }
  return node as string[];
}

/** The fields as plain data, each value passed through `read`. */
export function fieldsValue(node: Fields | string[], read: (text: string) => unknown = String): unknown {
  if (Array.isArray(node))
    return node.length === 1 ? read(node[0] as string) : node.map((text) => read(text));
  // fromEntries defines own properties, so `__proto__` is only data.
  return Object.fromEntries([...node].map(([key, child]) => [key, fieldsValue(child, read)]));
}
