import { envName, kebab, underscored, variableNames } from "./names.ts";

export type Entry = [key: string, value: string];

/** The keys of one place: a file, a folder, the environment or a server. */
export interface Place {
  name: string;
  entries: Entry[];
  /** Set for a file such as application-dev.properties. */
  profile?: string | undefined;
  /** `variables` have names such as A_B. `literal` ones may too, and hold no expressions. */
  kind?: "variables" | "literal" | undefined;
}

/** One place as one profile sees it. */
export class Layer {
  readonly name: string;
  readonly kind: Place["kind"];
  readonly #values: Map<string, string>;
  readonly #byKebab = new Map<string, string>();

  constructor({ name, kind }: Place, entries: Entry[]) {
    this.name = name;
    this.kind = kind;
    this.#values = new Map(entries);
    for (const [key, value] of entries) if (/[a-z]/.test(key)) this.#byKebab.set(kebab(key), value);
  }

  get(key: string): string | undefined {
    const found = this.#values.get(key) ?? this.#byKebab.get(kebab(key));
    if (found !== undefined) return found;
    const name = variableNames(key).find((each) => this.#values.has(each));
    return name === undefined ? undefined : this.#values.get(name);
  }

  /** What follows `prefix` in each key. A variable's name gives it in lower case, with dots. */
  under(prefix: string): string[] {
    const depth = prefix.split(".").length - 1;
    const variables = [envName(prefix), underscored(prefix).toUpperCase()];
    return [...this.#values.keys()].flatMap((key): string[] => {
      const variable = /^[A-Z\d_]+$/.test(key) && variables.find((each) => key.startsWith(each));
      if (variable) return [key.slice(variable.length).toLowerCase().replaceAll("_", ".")];
      if (key.startsWith(prefix)) return [key.slice(prefix.length)];
      const isRespelled = prefix.endsWith(".") && kebab(key).startsWith(kebab(prefix));
      return isRespelled ? [key.split(".").slice(depth).join(".")] : [];
    });
  }

  /** Whether it has `key[index]`, as a value or as an object. */
  hasItem(key: string, index: number): boolean {
    const item = `${key}[${index}]`;
    if (this.get(item) !== undefined) return true;
    return (
      [`${item}.`, `${item}[`].some((prefix) => this.under(prefix).length > 0) || this.#hasVariable(item)
    );
  }

  #hasVariable(item: string): boolean {
    const prefix = `${envName(item.replaceAll("]", ""))}_`;
    return [...this.#values.keys()].some((key) => key.startsWith(prefix));
  }
}

/** Strongest first: within a place, a later profile beats an earlier one, and any beats the plain key. */
export function layersOf(places: Place[], profiles: string[]): Layer[] {
  return places.flatMap((place): Layer[] => {
    if (place.profile !== undefined && !profiles.includes(place.profile)) return [];
    const profiled = profiles.toReversed().flatMap((profile): Layer[] => {
      const prefixes = [`%${profile}.`, `_${envName(profile)}_`];
      const entries = place.entries.flatMap(([key, value]): Entry[] => {
        const prefix = prefixes.find((each) => key.startsWith(each));
        return prefix ? [[key.slice(prefix.length), value]] : [];
      });
      return entries.length > 0 ? [new Layer(place, entries)] : [];
    });
    const plain = place.entries.filter(([key]) => !key.startsWith("%"));
    return [...profiled, new Layer(place, plain)];
  });
}
