let translate = (stack: string): string => stack;

/** A built function sets this, so that its log names source files rather than the bundle. */
export function translateStacksWith(translator: (stack: string) => string): void {
  translate = translator;
}

export function stackOf(error: Error): string {
  return translate(String(error.stack ?? error));
}
