import { StartError } from "../errors.ts";
import { ExpressionError, expand, type Lookup } from "./expressions.ts";
import type { Layer } from "./layer.ts";
import { envName, kebab, splitList } from "./names.ts";

/** Reads keys from layers, strongest first, and gathers what is wrong. No method but `check` throws. */
export class ConfigSource {
  readonly profiles: string[];
  readonly #layers: Layer[];
  readonly #problems = new Set<string>();
  /** Keys whose expressions refer to nothing. That is a problem only if the key is needed. */
  readonly #unresolved = new Map<string, string>();
  readonly #refused = new Set<string>();

  constructor(layers: Layer[], profiles: string[]) {
    this.#layers = layers;
    this.profiles = profiles;
  }

  /** With expressions filled in. Undefined if the key is not set, or is empty. */
  get(key: string): string | undefined {
    const layer = this.#layerOf(key);
    const text = layer?.get(key);
    if (!text || layer?.kind === "literal") return text || undefined;
    try {
      return expand(text, this.#lookup) || undefined;
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      if (error.unset === undefined) this.refuse(key, error.message);
      else {
        // In a variable, what looks like a key may be part of a password.
        const isSafe = !layer?.kind && text.includes(`\${${error.unset}}`);
        this.#unresolved.set(key, isSafe ? `refers to ${error.unset}, which is not set` : error.message);
      }
      return undefined;
    }
  }

  /** From `a,b` or from `key[0]` and `key[1]`. */
  list(key: string): string[] | undefined {
    const items = this.items(key);
    if (items) return items.flatMap((item) => this.get(item) ?? []);
    const text = this.get(key);
    return text === undefined ? undefined : splitList(text);
  }

  /** The keys of an indexed list. A place that sets its first item sets its length. */
  items(key: string): string[] | undefined {
    const layer = this.#layers.find((each) => each.get(key) !== undefined || each.hasItem(key, 0));
    const keys: string[] = [];
    while (layer?.hasItem(key, keys.length)) keys.push(`${key}[${keys.length}]`);
    return keys.length > 0 ? keys : undefined;
  }

  /** The keys that start with `prefix`, such as `stork.x.`. `STORK_X_A_B` is listed as `stork.x.a.b`. */
  keys(prefix: string): string[] {
    const byVariable = new Map<string, string>();
    // Files come first, since they have the true spelling.
    for (const layer of this.#layers.toSorted((a, b) => Number(!!a.kind) - Number(!!b.kind))) {
      for (const rest of layer.under(prefix))
        if (!byVariable.has(envName(rest))) byVariable.set(envName(rest), prefix + rest);
    }
    return [...byVariable.values()];
  }

  /** The place that sets a key, even if to nothing. */
  placeOf(key: string): string | undefined {
    return this.#layerOf(key)?.name;
  }

  /** Whether a key is set to nothing, rather than unset or unresolved. */
  isEmpty(key: string): boolean {
    return this.#layerOf(key) !== undefined && this.get(key) === undefined && !this.#unresolved.has(key);
  }

  /** Lists a needed key that has no value. */
  missing(key: string): void {
    const reason = this.#unresolved.get(key) ?? (this.placeOf(key) && "is empty");
    if (reason) this.refuse(key, reason);
    else this.report(`${kebab(key)} (${envName(key)}) is not set.`);
  }

  /** Lists a bad key. `reason` goes on from its name, as "must be a number" does, and quotes no value. */
  refuse(key: string, reason: string): void {
    if (this.#refused.has(key)) return;
    this.#refused.add(key);
    const place = this.placeOf(key) ?? this.placeOf(key.replace(/\[\d+\]$/, ""));
    this.report(`${kebab(key)}${place ? `, from ${place},` : ""} ${reason}.`);
  }

  /** Adds a sentence to the one list that start-up fails with. */
  report(problem: string): void {
    this.#problems.add(problem);
  }

  /** Throws the list, if there is one. `App.start` does so before the start hooks. */
  check(): void {
    if (this.#problems.size === 0) return;
    const places = [...new Set(this.#layers.map(({ name }) => name))];
    throw new StartError(
      [
        `The configuration has ${this.#problems.size === 1 ? "a problem" : `${this.#problems.size} problems`}:`,
        ...[...this.#problems].map((problem) => `  - ${problem}`),
        `With the profile ${this.profiles.join(", ")}, keys were looked for in: ${places.join("; ")}.`,
      ].join("\n"),
    );
  }

  /** The same keys, with an empty list of problems. */
  fresh(): ConfigSource {
    return new ConfigSource(this.#layers, this.profiles);
  }

  #layerOf(key: string): Layer | undefined {
    return this.#layers.find((layer) => layer.get(key) !== undefined);
  }

  readonly #lookup: Lookup = (key: string): ReturnType<Lookup> => {
    const layer = this.#layerOf(key);
    return layer && { text: layer.get(key) ?? "", isLiteral: layer.kind === "literal" };
  };
}
