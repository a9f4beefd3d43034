let starting: { signal: AbortSignal | undefined } | undefined;

/**
 * The signal of the attempt that is starting, for a function whose caller passes none.
 * Read it before the first `await`, best as a default: `(id, signal = attemptSignal()) => …`.
 */
export function attemptSignal(): AbortSignal {
  if (!starting) {
    throw new Error("attemptSignal() works in a function that has a policy, before its first await.");
  }
  starting.signal ??= new AbortController().signal;
  return starting.signal;
}

/** The last argument that is a signal or has one, as a context and the options of `fetch` do. */
export function callersSignal(args: unknown[]): { at: number; signal: AbortSignal } | undefined {
  for (let at = args.length - 1; at >= 0; at--) {
    const arg = args[at];
    const signal = Object.hasOwn(Object(arg), "signal") ? Object(arg).signal : arg;
    if (signal instanceof AbortSignal) return { at, signal };
  }
  return undefined;
}

/** Calls `run` with the attempt's signal in the place of the caller's. */
export function withSignal<T>(
  args: unknown[],
  signal: AbortSignal | undefined,
  run: (args: unknown[]) => T,
): T {
  const given = callersSignal(args);
  const outer = starting;
  starting = { signal };
  try {
    if (!given || given.signal === signal) return run(args);
    const holder = args[given.at];
    return run(args.with(given.at, holder === given.signal ? signal : { ...Object(holder), signal }));
  } finally {
    starting = outer;
  }
}

/** Waits until `begin`'s callback is called. If the signal fires first, undoes the wait and rejects. */
export function waitFor(
  signal: AbortSignal | undefined,
  begin: (done: () => void) => () => void,
): Promise<void> {
  return new Promise((resolve, reject): void => {
    signal?.throwIfAborted();
    const undo = begin((): void => {
      signal?.removeEventListener("abort", leave);
      resolve();
    });
    function leave(): void {
      undo();
      reject(signal?.reason);
    }
    signal?.addEventListener("abort", leave, { once: true });
  });
}
