import type { Reporter } from "../reporter.ts";
import type { Blob } from "./oci.ts";
import type { Delivery } from "./repository.ts";

const REDRAW_MS = 100;
/** Without a terminal there is a line for each fifth, unless it comes sooner than this. */
const QUIET_MS = 2000;
const PLAIN_STEPS = 5;

/** Shows how far the blobs that a registry lacks have got, and sums them up. */
export class PushProgress {
  readonly #reporter: Reporter;
  readonly #present: number;
  /** Bytes sent of each blob. One that is mounted leaves the count. */
  readonly #sent: Map<Blob, number>;
  #mounted = 0;
  #shownAt = Date.now();
  #shownStep = 0;
  #stopped = false;

  constructor(missing: readonly Blob[], present: number, reporter: Reporter) {
    this.#sent = new Map(missing.map((blob) => [blob, 0]));
    this.#present = present;
    this.#reporter = reporter;
  }

  /** The same blob, counted as it is read. A second attempt counts from zero. */
  watch(blob: Blob): Blob {
    const advance = (bytes: number): void => this.#advance(blob, bytes);
    async function* open(): AsyncIterable<Uint8Array> {
      let bytes = 0;
      for await (const chunk of blob.open()) {
        yield chunk;
        bytes += chunk.length;
        advance(bytes);
      }
    }
    return { ...blob, open };
  }

  delivered(blob: Blob, delivery: Delivery): void {
    this.#reporter.detail(`${blob.digest.slice(0, 19)} ${delivery} (${blob.size} bytes)`);
    if (delivery !== "mounted") return;
    this.#sent.delete(blob);
    this.#mounted++;
  }

  stop(): void {
    this.#stopped = true;
    this.#reporter.live?.("");
  }

  summary(): string {
    const count = this.#sent.size;
    const parts = [
      count
        ? `Uploaded ${count} ${count === 1 ? "blob" : "blobs"} (${formatSize(this.#total())})`
        : "Uploaded no blobs",
      this.#mounted && `${this.#mounted} mounted`,
      this.#present && `${this.#present} already there`,
    ];
    return `${parts.filter(Boolean).join(", ")}.`;
  }

  #advance(blob: Blob, bytes: number): void {
    this.#sent.set(blob, bytes);
    const { live } = this.#reporter;
    if (this.#stopped || Date.now() - this.#shownAt < (live ? REDRAW_MS : QUIET_MS)) return;
    const sent = [...this.#sent.values()].reduce((sum, each) => sum + each, 0);
    const share = sent / this.#total();
    const step = Math.floor(share * PLAIN_STEPS);
    if (!live && step <= this.#shownStep) return;
    this.#shownAt = Date.now();
    this.#shownStep = step;
    const line = `Uploading ${formatSize(sent)} of ${formatSize(this.#total())} (${Math.floor(share * 100)}%)`;
    (live ?? this.#reporter.step)(line);
  }

  #total(): number {
    return [...this.#sent.keys()].reduce((sum, { size }) => sum + size, 0);
  }
}

function formatSize(bytes: number): string {
  const power = [3, 2, 1].find((each) => bytes >= 1000 ** each);
  return power ? `${(bytes / 1000 ** power).toFixed(1)} ${"kMG"[power - 1]}B` : `${bytes} B`;
}
