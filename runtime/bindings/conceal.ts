/** Makes JSON, and so the log, and `console.log` show `shown()` in place of the object itself. */
export function showAs<T extends object>(value: T, shown: () => unknown): T {
  return Object.defineProperties(value, {
    toJSON: { value: shown, enumerable: false },
    [Symbol.for("nodejs.util.inspect.custom")]: { value: shown },
  });
}

/** The object works as before, but shows only the values of the `open` keys. */
export function conceal<T extends object>(value: T, open: string[] = []): T {
  return showAs(value, () =>
    Object.fromEntries(
      Object.keys(value).map((key) => [key, open.includes(key) ? value[key as keyof T] : "[hidden]"]),
    ),
  );
}
