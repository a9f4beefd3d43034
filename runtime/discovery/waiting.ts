/** Stops waiting when the signal fires. The work goes on, since others may wait for it. */
export function untilAborted<Value>(work: Promise<Value>, signal?: AbortSignal | null): Promise<Value> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener("abort", abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** A timer that does not keep the process alive. Gives what cancels it. */
export function after(milliseconds: number, run: () => void): () => void {
  const timer = setTimeout(run, milliseconds);
  // On a Fetch host it is a number.
  timer.unref?.();
  return (): void => clearTimeout(timer);
}
