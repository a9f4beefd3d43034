/** Azure's front end gives up on a call after 230 seconds, and the worker is never told that a caller left. */
const DEADLINE_MS = 230_000;

/** Fires when Azure waits no longer, unless `finish` came first. */
export class Deadline {
  readonly #controller = new AbortController();
  readonly #timer = setTimeout(
    () => this.abort(new DOMException("Azure waits no longer for the answer.", "AbortError")),
    DEADLINE_MS,
  ).unref();

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  abort(reason: DOMException): void {
    this.finish();
    this.#controller.abort(reason);
  }

  finish(): void {
    clearTimeout(this.#timer);
  }
}
