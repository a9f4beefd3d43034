const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** A signal that follows sooner is npm passing the first one on. */
const REPEAT_MS = 500;

/** Fires at the first Ctrl-C. A second one means now, and calls `onInsisting`. */
export function stopSignal(onInsisting: () => void): { signal: AbortSignal; release(): void } {
  const controller = new AbortController();
  let firstAt: number | undefined;
  const onSignal = (): void => {
    firstAt ??= Date.now();
    controller.abort();
    if (Date.now() - firstAt > REPEAT_MS) onInsisting();
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  return {
    signal: controller.signal,
    release(): void {
      for (const name of SIGNALS) process.off(name, onSignal);
    },
  };
}
