export interface Grammar {
  seeds: string[];
  words: string[];
}

const ODDITIES = [
  ..."\0\t\n\r \"'\\%,.:;=/-_#{$}[]()\x7f\x80\xa0\xff\u2028\ufeff\ud800İß😀",
  ...["__proto__", "constructor", "toString", "2147483648", "-1", "1e999", "a", "A", "0", "\r\n"],
];
const LONG_EVERY = 40;
const LONG_LENGTHS = [2 ** 12, 2 ** 14, 2 ** 16, 2 ** 17];
const MAX_KEPT = 500;

/** The same seed gives the same inputs in the same order. */
export class Mutator {
  readonly #grammar: Grammar;
  readonly #kept: string[] = [];
  #state: number;
  #count = 0;

  constructor(grammar: Grammar, seed: number) {
    this.#grammar = grammar;
    this.#state = Math.imul(seed, 0x9e3779b1) || 1;
  }

  next(): { input: string; isLong: boolean } {
    const isLong = ++this.#count % LONG_EVERY === 0;
    let input = this.#parent();
    for (let edits = this.#below(3) + (isLong ? 0 : 1); edits > 0; edits--) input = this.#edit(input);
    return { input: isLong ? this.#stretch(input) : input, isLong };
  }

  /** Breeding from what the parser took leads further from the seeds than a few edits can. */
  keep(input: string): void {
    if (input.length < 1000) this.#kept[Math.min(this.#kept.length, this.#below(MAX_KEPT))] = input;
  }

  #edit(text: string): string {
    const at = this.#place(text);
    const [head, tail] = [text.slice(0, at), text.slice(at)];
    const edits = [
      () => head + this.#word() + tail,
      () => head + this.#word() + tail.replace(/^\w+|^./s, ""),
      () => head + tail.slice(1 + this.#below(8)),
      () => head + String.fromCharCode(this.#below(256)) + tail.slice(1),
      () => head + this.#piece(this.#parent()) + tail,
      () => head + this.#word().repeat(2 + this.#below(40)) + tail,
      () => head + this.#parent().slice(at),
    ];
    return this.#pick(edits)();
  }

  /** Repeats a unit, or two as a nest or a product would. `§` counts, for keys that must differ. */
  #stretch(text: string): string {
    const length = this.#pick(LONG_LENGTHS);
    const run = (): string => {
      const units = [this.#word(), this.#word(), this.#word() + this.#word(), this.#piece(text)];
      const unit = this.#pick(units) || "a";
      const times = Math.ceil(length / 2 / (unit.length + (unit.includes("§") ? 3 : 0)));
      if (!unit.includes("§")) return unit.repeat(times);
      return Array.from({ length: times }, (_, index) => unit.replaceAll("§", String(index))).join("");
    };
    const [from = 0, to = 0] = [this.#place(text), this.#place(text)].sort((a, b) => a - b);
    return (
      text.slice(0, from) + run() + text.slice(from, to) + (this.#below(2) ? run() : "") + text.slice(to)
    );
  }

  /** Often the start of a line or of a word, where an edit has a chance to stay valid. */
  #place(text: string): number {
    const at = this.#below(text.length + 1);
    return this.#pick([at, at, text.lastIndexOf("\n", at) + 1, text.lastIndexOf(" ", at) + 1, text.length]);
  }

  #piece(text: string): string {
    const at = this.#place(text);
    return text.slice(at, at + 1 + this.#below(24));
  }

  #parent(): string {
    return this.#pick(this.#kept.length > 0 && this.#below(2) ? this.#kept : this.#grammar.seeds);
  }

  #word(): string {
    return this.#pick(this.#below(3) ? this.#grammar.words : ODDITIES);
  }

  #pick<Item>(items: Item[]): Item {
    return items[this.#below(items.length)] as Item;
  }

  /** Xorshift. */
  #below(limit: number): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return Math.floor(((this.#state >>> 0) / 2 ** 32) * limit);
  }
}
