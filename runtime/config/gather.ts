import type { ConfigSource } from "./lookup.ts";
import { envName, parseBoolean, splitList } from "./names.ts";
import { choicesOf, type Shape } from "./shape.ts";

/** What was looked up for one part of a schema. */
export interface Slot {
  key: string;
  choices: Shape[];
  isSet: boolean;
}

/** Stands in for a missing key while markers are read. It is a URL, since modules often parse one. */
export const UNSET = "http://funqy-unset.invalid/";

const STAND_INS: Record<string, unknown> = { integer: 1, number: 1, boolean: false, array: [] };
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Builds a schema's input from keys, with the types that the schema wants. */
export class Gathering {
  /** By the JSON of each path. */
  readonly slots = new Map<string, Slot>();
  readonly #source: ConfigSource;
  readonly #root: Shape;
  readonly #standsIn: boolean;
  #found = 0;

  constructor(source: ConfigSource, root: Shape, standsIn: boolean) {
    this.#source = source;
    this.#root = root;
    this.#standsIn = standsIn;
  }

  value(shape: Shape, key: string, path: string[], isRequired: boolean): unknown {
    const choices = choicesOf(shape, this.#root);
    const before = this.#found;
    const objects = choices.filter(({ type }) => type === "object");
    let value = this.#list(choices, key, path) ?? this.#scalar(choices, key);
    if (value !== undefined) this.#found++;
    // A schema that holds itself ends where the keys do.
    else if (objects.length > 0 && path.length < 32 && (isRequired || this.#hasKeys(key))) {
      value = this.#object(objects, key, path);
    }
    const isSet = this.#found > before;
    this.slots.set(JSON.stringify(path), { key, choices, isSet });
    if (!isRequired) return isSet ? value : undefined;
    if (value !== undefined) return value;
    if (choices.some(({ type }) => type === "null")) return null;
    const [first] = choices;
    return this.#standsIn
      ? (shape.default ?? first?.enum?.[0] ?? STAND_INS[String(first?.type)] ?? UNSET)
      : undefined;
  }

  #hasKeys(key: string): boolean {
    return this.#source.keys(`${key}.`).length > 0;
  }

  #object(shapes: Shape[], key: string, path: string[]): object {
    const prefix = key && `${key}.`;
    const entries = new Map<string, unknown>();
    for (const name of new Set(shapes.flatMap(({ properties }) => Object.keys(properties ?? {})))) {
      const anyOf = shapes.flatMap(({ properties }) => properties?.[name] ?? []);
      const isRequired = shapes.every(({ required }) => required?.includes(name));
      entries.set(name, this.value({ anyOf }, prefix + name, [...path, name], isRequired));
    }
    const rest = shapes.find((shape) => typeof shape.additionalProperties === "object")?.additionalProperties;
    // At the top, every variable of the process would be a key.
    if (typeof rest === "object" && prefix) {
      const isNested = choicesOf(rest, this.#root).some(({ type }) => type === "object");
      const taken = new Set([...entries.keys()].map(envName));
      for (const each of this.#source.keys(prefix)) {
        const name = each.slice(prefix.length).replace(isNested ? /[.[].*/s : /\[.*/s, "");
        if (taken.has(envName(name))) continue;
        taken.add(envName(name));
        entries.set(name, this.value(rest, prefix + name, [...path, name], false));
      }
    }
    return Object.fromEntries([...entries].filter(([, value]) => value !== undefined));
  }

  #list(choices: Shape[], key: string, path: string[]): unknown[] | undefined {
    const list = choices.find(({ type }) => type === "array");
    if (!list) return undefined;
    const itemAt = (index: number): Shape => list.prefixItems?.[index] ?? (list.items || {});
    const items = this.#source.items(key);
    if (items)
      return items.map((item, index) => this.value(itemAt(index), item, [...path, `${index}`], true));
    const text = this.#source.get(key);
    if (text === undefined) return this.#source.isEmpty(key) ? [] : undefined;
    return splitList(text).map((item, index) => {
      const itemChoices = choicesOf(itemAt(index), this.#root);
      const slot = { key: `${key}[${index}]`, choices: itemChoices, isSet: true };
      this.slots.set(JSON.stringify([...path, `${index}`]), slot);
      return convert(item, itemChoices);
    });
  }

  #scalar(choices: Shape[], key: string): unknown {
    if (choices.every(({ type }) => type === "object" || type === "array")) return undefined;
    const text = this.#source.get(key);
    return text === undefined ? undefined : convert(text, choices);
  }
}

/** Text that fits none of the types stays text, for the schema to refuse. */
function convert(text: string, choices: Shape[]): unknown {
  const word = text.trim();
  for (const shape of choices) {
    const allowed = shape.enum ?? (shape.const === undefined ? undefined : [shape.const]);
    const same = allowed?.find((each) => String(each) === word);
    if (same !== undefined) return same;
    if (shape.type === "string" && !allowed) return text;
    if ((shape.type === "number" || shape.type === "integer") && NUMBER.test(word)) return Number(word);
    if (shape.type === "boolean" && parseBoolean(word) !== undefined) return parseBoolean(word);
  }
  return text;
}
