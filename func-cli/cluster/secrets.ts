const MASK = "[hidden]";
/** Shorter values, such as "1" or "true", occur by chance, so they are hidden only in quotes. */
const DISTINCTIVE_LENGTH = 6;

/** Values to keep out of messages. Servers quote what they refuse, so their text is filtered. */
export class Secrets {
  readonly #spellings = new Set<string>();

  add(value: string | undefined): void {
    if (!value) return;
    const quoted = JSON.stringify(value);
    if (value.length < DISTINCTIVE_LENGTH) this.#spellings.add(quoted);
    else this.#spellings.add(value).add(quoted.slice(1, -1));
  }

  /** Adds the value of every container variable, however deep in `spec` it lies. */
  addEnvValues(spec: unknown): void {
    if (typeof spec !== "object" || spec === null) return;
    for (const [key, child] of Object.entries(spec)) {
      if (key !== "env" || !Array.isArray(child)) this.addEnvValues(child);
      else for (const variable of child) this.add(variable?.value?.toString());
    }
  }

  hide(text: string): string {
    // Longest first, or a value inside another would leave the rest of that one visible.
    return [...this.#spellings]
      .sort((a, b) => b.length - a.length)
      .reduce((result, spelling) => result.replaceAll(spelling, MASK), text);
  }
}
