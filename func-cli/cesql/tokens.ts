export interface Token {
  kind: "word" | "integer" | "string" | "symbol" | "end";
  /** A word is in upper case, and a string is without its quotes. */
  text: string;
  offset: number;
}

export class CesqlSyntaxError extends Error {
  constructor(problem: string, offset: number) {
    super(`${problem} at character ${offset + 1}`);
  }
}

const BARE = /([ \t\r\n]+)|([A-Za-z]+_[A-Za-z_]*|[A-Za-z0-9]+)|!=|<>|<=|>=|[-+*/%=<>(),]/y;

/** The tokens of an expression, without the end. */
export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let offset = 0;
  while (offset < source.length) {
    const quote = source[offset];
    if (quote === "'" || quote === '"') {
      const end = closingQuote(source, offset);
      const text = source.slice(offset + 1, end).replaceAll(`\\${quote}`, quote);
      tokens.push({ kind: "string", text, offset });
      offset = end + 1;
      continue;
    }
    BARE.lastIndex = offset;
    const [text, space, word] = BARE.exec(source) ?? [];
    if (!text) throw new CesqlSyntaxError("unexpected character", offset);
    const kind = !word ? "symbol" : /^\d+$/.test(word) ? "integer" : "word";
    if (!space) tokens.push({ kind, text: text.toUpperCase(), offset });
    offset += text.length;
  }
  return tokens;
}

/** A doubled quote does not end a string. Knative keeps both of its halves in the value. */
function closingQuote(source: string, start: number): number {
  const quote = source[start];
  for (let index = start + 1; index < source.length; index++) {
    if (source[index] === "\\") index++;
    else if (source[index] === quote && source[++index] !== quote) return index - 1;
  }
  throw new CesqlSyntaxError("unclosed quote", start);
}
