/** `maxCount` as `max-count`, and `baseURL` as `base-url`. */
export function kebab(key: string): string {
  return key
    .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/g, "-")
    .replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** The variable that messages and docs name for a key. */
export function envName(key: string): string {
  return underscored(kebab(key)).toUpperCase();
}

/** MicroProfile's three names for a key, then the kebab-case one, then `A_0_B` for `a[0].b`. */
export function variableNames(key: string): string[] {
  const plain = underscored(key);
  return [key, plain, plain.toUpperCase(), envName(key), envName(key.replaceAll("]", ""))];
}

export function underscored(key: string): string {
  return key.replace(/[^A-Za-z\d]/g, "_");
}

/** Splits at commas, but not at `\,`. */
export function splitList(text: string): string[] {
  return text
    .split(/(?<!\\),/)
    .map((item) => item.replaceAll("\\,", ",").trim())
    .filter((item) => item !== "");
}

/** Undefined for any other word, so that a slip is not taken for false. */
export function parseBoolean(text: string): boolean | undefined {
  if (/^(true|1|yes|y|on)$/i.test(text)) return true;
  return /^(false|0|no|n|off)$/i.test(text) ? false : undefined;
}
