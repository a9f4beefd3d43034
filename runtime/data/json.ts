import { messageOf, Refusal } from "../errors.ts";

/** `envelope` is the nesting that an event format adds, which does not count against the limit. */
export function parseJson(text: string, maxDepth: number, envelope: number = 0): unknown {
  checkDepth(text, maxDepth, envelope);
  try {
    return JSON.parse(text);
  } catch (error) {
    // The engine quotes a piece of the input, which may be a secret, and refusals are logged.
    const reason = messageOf(error).replace(/(^|, )(\.\.\.)?".*$/s, "");
    throw new Refusal(400, `The input is not valid JSON${reason && `: ${reason}`}.`);
  }
}

/** Undefined if the text is not JSON. JSON that is too deep is still refused. */
export function tryJson(text: string, maxDepth: number): unknown {
  if (!/^\s*[-\d"[{tfn]/.test(text)) return undefined;
  // Only these can nest. Brackets further into a line of text are just text.
  if (/^\s*[[{]/.test(text)) checkDepth(text, maxDepth, 0);
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Before parsing, because megabytes of `[` would cost a great deal of memory to parse. */
function checkDepth(text: string, maxDepth: number, envelope: number): void {
  if (text.length <= maxDepth) return;
  let depth = -envelope;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 0x22) index = endOfString(text, index);
    else if (code === 0x5d || code === 0x7d) depth--;
    else if ((code === 0x5b || code === 0x7b) && ++depth > maxDepth) throw tooDeep(maxDepth);
  }
}

/** Counts the items of a JSON array without parsing them. */
export function hasMoreItemsThan(text: string, maxItems: number): boolean {
  let depth = 0;
  let items = 1;
  for (let index = /^\s*\[/.test(text) ? 0 : text.length; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 0x22) index = endOfString(text, index);
    else if (code === 0x5b || code === 0x7b) depth++;
    else if (code === 0x5d || code === 0x7d) depth--;
    else if (code === 0x2c && depth === 1 && ++items > maxItems) return true;
  }
  return false;
}

export function tooDeep(maxDepth: number): Refusal {
  return new Refusal(400, `The input exceeds the nesting limit of ${maxDepth} levels (FUNQY_LIMITS_DEPTH).`);
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(end - 1 - backslashes) === 0x5c) backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}
