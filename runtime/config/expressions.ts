export class ExpressionError extends Error {
  /** The key that has no value. It is part of a value, so it is not in the message. */
  readonly unset: string | undefined;

  constructor(message: string, unset?: string) {
    super(message);
    this.unset = unset;
  }
}

/** Gives a key's text, and whether that is to be taken as it is. */
export type Lookup = (key: string) => { text: string; isLiteral: boolean } | undefined;

const MAX_DEPTH = 32;
const MAX_LOOKUPS = 1000;
export const MAX_LENGTH: number = 2 ** 20;

/** Fills in `${key}`, `${key:default}` and `${a${b}}`. `\${` stands for `${`. */
export function expand(whole: string, lookup: Lookup): string {
  let lookups = 0;

  function fill(text: string, depth: number): string {
    if (depth > MAX_DEPTH)
      throw new ExpressionError(`refers to itself, or has expressions more than ${MAX_DEPTH} deep`);
    let result = "";
    let at = 0;
    for (let open = text.indexOf("${"); open >= 0; open = text.indexOf("${", at)) {
      if (text[open - 1] === "\\") {
        result += `${text.slice(at, open - 1)}\${`;
        at = open + 2;
        continue;
      }
      const { colon, close } = bounds(text, open + 2);
      const key = fill(text.slice(open + 2, colon ?? close), depth + 1);
      const fallback = colon === undefined ? undefined : text.slice(colon + 1, close);
      result += text.slice(at, open) + resolve(key, fallback, depth + 1);
      if (result.length > MAX_LENGTH) throw new ExpressionError("grows to more than 1 MiB");
      at = close + 1;
    }
    return result + text.slice(at);
  }

  function resolve(key: string, fallback: string | undefined, depth: number): string {
    if (++lookups > MAX_LOOKUPS) throw new ExpressionError(`needs more than ${MAX_LOOKUPS} expressions`);
    const found = lookup(key);
    const value = found && (found.isLiteral ? found.text : fill(found.text, depth));
    if (value) return value;
    if (fallback === undefined) throw new ExpressionError("refers to a key that is not set", key);
    return fill(fallback, depth);
  }

  return fill(whole, 0);
}

function bounds(text: string, from: number): { colon: number | undefined; close: number } {
  let colon: number | undefined;
  for (let at = from, open = 0; at < text.length; at++) {
    if (text[at] === "{") open++;
    else if (text[at] === ":" && open === 0) colon ??= at;
    else if (text[at] === "}" && open-- === 0) return { colon, close: at };
  }
  throw new ExpressionError("has a ${ that is never closed; write \\${ for the characters themselves");
}
