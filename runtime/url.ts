/** Not `URL.canParse`, which passes some very long hosts that the constructor then refuses. */
export function urlOf(text: string, base?: string): URL | undefined {
  try {
    return new URL(text, base);
  } catch {
    return undefined;
  }
}

export function isUrl(text: string, base?: string): boolean {
  return urlOf(text, base) !== undefined;
}
