interface Options {
  limit: number;
  /** Throws without waiting for the work that is under way. */
  failsAtOnce?: boolean;
}

/** After a failure nothing new starts. What is under way finishes, and the earliest item's failure is thrown. */
export async function inParallel<T, R>(
  items: readonly T[],
  { limit, failsAtOnce }: Options,
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  const failures: { index: number; error: unknown }[] = [];
  const queue = items.entries();
  const worker = async (): Promise<void> => {
    for (const [index, item] of queue) {
      if (failures.length > 0) return;
      try {
        results[index] = await work(item);
      } catch (error) {
        failures.push({ index, error });
        if (failsAtOnce) throw error;
      }
    }
  };
  await Promise.all(Array.from({ length: limit }, worker));
  const [first] = failures.sort((a, b) => a.index - b.index);
  if (first) throw first.error;
  return results;
}
