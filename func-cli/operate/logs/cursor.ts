/** Lines of stdout and stderr are stamped separately, so their times can be a little out of order. */
const OVERLAP_MS = 2_000;

/**
 * How far one container's log has been read. A log can be resumed only from a whole second, so a
 * new stream repeats some lines; they are known by their stamp and text, and counted, since a
 * function may well write the same line twice.
 */
export class Cursor {
  #newest = 0;
  /** Every line older than this has been shown, and forgotten. */
  #forgottenBefore = 0;
  readonly #shown = new Map<string, { time: number; count: number }>();

  /** Where the next stream should start, by the cluster's clock. Undefined before the first line. */
  resumeAt(): Date | undefined {
    return this.#newest > 0 ? new Date(this.#newest - OVERLAP_MS) : undefined;
  }

  /** Begins a stream. The function returned tells whether each of its lines is new. */
  begin(): (line: string, time: number | undefined) => boolean {
    const floor = this.#newest - OVERLAP_MS;
    const repeats = new Map([...this.#shown].map(([line, { count }]) => [line, count]));
    return (line: string, time: number = this.#newest): boolean => {
      if (time < floor) return false;
      const left = repeats.get(line) ?? 0;
      if (left > 0) repeats.set(line, left - 1);
      else this.#remember(line, time);
      return left === 0;
    };
  }

  #remember(line: string, time: number): void {
    this.#shown.set(line, { time, count: (this.#shown.get(line)?.count ?? 0) + 1 });
    this.#newest = Math.max(this.#newest, time);
    if (this.#newest - this.#forgottenBefore < 2 * OVERLAP_MS) return;
    this.#forgottenBefore = this.#newest - OVERLAP_MS;
    for (const [old, { time }] of this.#shown) if (time < this.#forgottenBefore) this.#shown.delete(old);
  }
}
