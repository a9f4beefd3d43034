import { createHash } from "node:crypto";

export interface Measure {
  readonly digest: string;
  readonly size: number;
}

/** Takes the digest and size of what passes through it. */
export class Meter {
  readonly #hash = createHash("sha256");
  size = 0;

  add(chunk: Uint8Array): void {
    this.#hash.update(chunk);
    this.size += chunk.length;
  }

  read(): Measure {
    return { digest: `sha256:${this.#hash.copy().digest("hex")}`, size: this.size };
  }
}

export async function measure(chunks: AsyncIterable<Uint8Array>): Promise<Measure> {
  const meter = new Meter();
  for await (const chunk of chunks) meter.add(chunk);
  return meter.read();
}

/** Holds the last chunk back until the digest is known, so that bad content is never passed on whole. */
export async function* verified(
  chunks: AsyncIterable<Uint8Array>,
  expected: Measure,
  mismatch: () => Error,
): AsyncIterable<Uint8Array> {
  const meter = new Meter();
  let held: Uint8Array | undefined;
  for await (const chunk of chunks) {
    meter.add(chunk);
    if (meter.size > expected.size) throw mismatch();
    if (held) yield held;
    held = chunk;
  }
  if (meter.size !== expected.size || meter.read().digest !== expected.digest) throw mismatch();
  if (held) yield held;
}

/** A digest as a file's name. */
export function hexOf(digest: string): string {
  return digest.slice("sha256:".length);
}
