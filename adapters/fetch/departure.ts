/** Whether the caller left before it had its answer. Deno aborts a request's own signal afterwards too. */
export class Departure {
  readonly #controller = new AbortController();
  readonly #request: Request;

  constructor(request: Request) {
    // The request is kept because Node's signal follows its source only while the request lives.
    this.#request = request;
    if (request.signal.aborted) this.leave();
    else request.signal.addEventListener("abort", this.leave);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  readonly leave = (): void => this.#controller.abort(new DOMException("The caller has left.", "AbortError"));

  answered(): void {
    this.#request.signal.removeEventListener("abort", this.leave);
  }
}
