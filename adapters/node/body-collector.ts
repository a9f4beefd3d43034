const NO_BYTES = new Uint8Array();

/**
 * Gathers a body into memory of its own. A list of chunks would let a client that sends single
 * bytes cost us a hundred times their size, and a pooled Buffer would show other calls' bytes.
 */
export class BodyCollector {
  length: number = 0;
  #bytes: Uint8Array = NO_BYTES;
  readonly #declaredLength: number;

  constructor(declaredLength: number) {
    this.#declaredLength = declaredLength;
  }

  add(chunk: Buffer): void {
    const end = this.length + chunk.length;
    if (this.length === 0 && chunk.buffer.byteLength === chunk.length)
      this.#bytes = new Uint8Array(chunk.buffer);
    else {
      if (end > this.#bytes.length) {
        // The system gives the pages only as they are written, so a declared length costs nothing yet.
        const larger = new Uint8Array(end <= this.#declaredLength ? this.#declaredLength : end * 2);
        larger.set(this.#bytes);
        this.#bytes = larger;
      }
      this.#bytes.set(chunk, this.length);
    }
    this.length = end;
  }

  take(): Uint8Array {
    return this.length === this.#bytes.length ? this.#bytes : this.#bytes.slice(0, this.length);
  }
}
