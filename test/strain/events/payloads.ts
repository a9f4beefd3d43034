import type { Attributes } from "../rig/modes.ts";
import type { Random } from "../rig/random.ts";

const WORDS = ["plain", "Grüße", "日本語", "🙂", '"quoted"', "back\\slash", "100%", "<b>", "a b"];

/** Makes what events carry. Every event has an id of its own, so no answer fits another's. */
export class Payloads {
  readonly random: Random;
  readonly #noise: Buffer;
  #count = 0;

  constructor(random: Random) {
    this.random = random;
    this.#noise = Buffer.alloc(4 * 2 ** 20);
    for (let at = 0; at < this.#noise.length; at++) this.#noise[at] = random(256);
  }

  attributes(type: string, specversion = "1.0"): Attributes {
    const id = `e${this.#count++}`;
    return { specversion, id, type, source: `/shops/${this.random(1e6)}`, subject: `${this.word()} ${id}` };
  }

  word(): string {
    return WORDS[this.random(WORDS.length)]!;
  }

  /** Mostly under 256 bytes, and one in twenty up to 16 KiB. */
  size(): number {
    return 1 + this.random(this.random(20) === 0 ? 16_384 : 256);
  }

  text(size = this.size()): string {
    const phrase = `${this.word()} ${this.random(1e9)}\n`;
    return phrase.repeat(Math.ceil(size / phrase.length));
  }

  bytes(size = this.size()): Buffer {
    const start = this.random(this.#noise.length - size);
    return this.#noise.subarray(start, start + size);
  }

  json(size = this.size()): object {
    return {
      text: this.text(size),
      [`key${this.random(1e6)}`]: [this.random(1e6) / 8, null, { deep: true }],
    };
  }

  /** An order, and what pricing it must give. */
  order({ id }: Attributes) {
    const items = [];
    let total = 0;
    for (let left = 1 + this.random(6); left > 0; left--) {
      const item = { sku: this.word(), count: 1 + this.random(9), cents: this.random(10_000) };
      total += item.count * item.cents;
      items.push(item);
    }
    return { data: { order: id, items }, priced: { order: id, cents: total } };
  }
}
