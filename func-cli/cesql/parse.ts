import { CesqlSyntaxError, type Token, tokenize } from "./tokens.ts";
import { isInteger, type Value } from "./values.ts";

export type Expression =
  | { kind: "literal"; value: Value }
  | { kind: "attribute" | "exists"; name: string }
  | { kind: "not" | "negate"; operand: Expression }
  | { kind: "like"; operand: Expression; pattern: string }
  | { kind: "in"; operand: Expression; set: Expression[] }
  | { kind: "call"; name: string; parameters: Expression[] }
  | { kind: "binary"; operator: string; left: Expression; right: Expression };

/** Loosest first. Unlike in SQL, AND and OR are on one level, and group from the right. */
const LEVELS = ["AND OR XOR", "= != <> < <= > >=", "+ -", "* / %", "NOT LIKE IN"].map((row) =>
  row.split(" "),
);
const LOGIC = 0;
const KEYWORDS = ["AND", "OR", "XOR", "NOT", "LIKE", "IN", "EXISTS", "TRUE", "FALSE"];

/** Bounds the depth of both the parser and the tree. The length of an IN list does not count. */
const MAX_OPERATIONS = 1000;

/** Parses CloudEvents SQL 1.0, or throws a `CesqlSyntaxError`. */
export function parseCesql(source: string): Expression {
  return new Parser(source).whole();
}

class Parser {
  readonly #tokens: Token[];
  readonly #end: Token;
  #index = 0;
  #operations = 0;

  constructor(source: string) {
    this.#tokens = tokenize(source);
    this.#end = { kind: "end", text: "", offset: source.length };
  }

  whole(): Expression {
    const expression = this.#expression(LOGIC);
    if (this.#next.kind !== "end") this.#fail("an operator");
    return expression;
  }

  get #next(): Token {
    return this.#tokens[this.#index] ?? this.#end;
  }

  #expression(loosest: number): Expression {
    let left = this.#operand();
    for (;;) {
      const { kind, text: operator } = this.#next;
      const level = kind === "string" ? -1 : LEVELS.findIndex((row) => row.includes(operator));
      if (level < loosest) return left;
      if (level === LEVELS.length - 1) left = this.#membership(left);
      else {
        this.#accept(operator);
        left = {
          kind: "binary",
          operator,
          left,
          right: this.#expression(level === LOGIC ? level : level + 1),
        };
      }
    }
  }

  #membership(operand: Expression): Expression {
    const negated = this.#accept("NOT");
    let test: Expression;
    if (this.#accept("LIKE"))
      test = { kind: "like", operand, pattern: this.#take("string", "a quoted pattern") };
    else if (!this.#accept("IN")) this.#fail("LIKE or IN");
    else if (this.#accept("(")) test = { kind: "in", operand, set: this.#list() };
    else this.#fail("(");
    return negated ? { kind: "not", operand: test } : test;
  }

  #operand(): Expression {
    if (this.#accept("NOT")) return { kind: "not", operand: this.#operand() };
    if (this.#accept("EXISTS")) return { kind: "exists", name: this.#attributeName() };
    if (this.#accept("-")) {
      return this.#next.kind === "integer" ? this.#integer(-1) : { kind: "negate", operand: this.#operand() };
    }
    if (this.#accept("(")) {
      const inner = this.#expression(LOGIC);
      return this.#accept(")") ? inner : this.#fail(")");
    }
    const { kind, text } = this.#next;
    if (kind === "integer") return this.#integer(1);
    if (kind === "string") return { kind: "literal", value: this.#take(kind, "a value") };
    if (text === "TRUE" || text === "FALSE")
      return { kind: "literal", value: this.#take(kind, "a value") === "TRUE" };
    if (kind !== "word" || KEYWORDS.includes(text)) this.#fail("a value");
    const after = this.#tokens[this.#index + 1];
    if (after?.kind !== "symbol" || after.text !== "(")
      return { kind: "attribute", name: this.#attributeName() };
    if (/\d/.test(text)) this.#fail("a function's name");
    this.#index++;
    this.#accept("(");
    return { kind: "call", name: text, parameters: this.#accept(")") ? [] : this.#list() };
  }

  /** What follows an opening bracket. */
  #list(): Expression[] {
    const items = [this.#expression(LOGIC)];
    while (this.#accept(",")) items.push(this.#expression(LOGIC));
    return this.#accept(")") ? items : this.#fail("a comma or )");
  }

  #integer(sign: number): Expression {
    const value = sign * Number(this.#next.text);
    if (!isInteger(value)) this.#fail("a 32-bit integer");
    this.#index++;
    return { kind: "literal", value: value | 0 };
  }

  #attributeName(): string {
    const wanted = "an attribute's name, of letters and digits,";
    if (this.#next.text.includes("_") || KEYWORDS.includes(this.#next.text)) this.#fail(wanted);
    return this.#take("word", wanted).toLowerCase();
  }

  #take(kind: Token["kind"], wanted: string): string {
    const token = this.#next;
    if (token.kind !== kind) this.#fail(wanted);
    this.#index++;
    return token.text;
  }

  #accept(operator: string): boolean {
    const { kind, text, offset } = this.#next;
    if (kind === "string" || text !== operator) return false;
    if (text !== "," && text !== ")" && ++this.#operations > MAX_OPERATIONS) {
      throw new CesqlSyntaxError(`more than ${MAX_OPERATIONS} operators and brackets`, offset);
    }
    this.#index++;
    return true;
  }

  #fail(wanted: string): never {
    throw new CesqlSyntaxError(`expected ${wanted}`, this.#next.offset);
  }
}
