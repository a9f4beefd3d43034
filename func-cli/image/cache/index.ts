import { rmSync } from "node:fs";
import { type FileHandle, mkdir, open, readFile, rename, rm, utimes, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "../../errors.ts";
import { parseObject } from "../../registry/json.ts";
import { type Blob, digestOf } from "../../registry/oci.ts";
import type { Reporter } from "../../reporter.ts";
import { draftOf, writeAtomically } from "../draft.ts";
import { hexOf, type Measure, Meter, measure } from "../measure.ts";
import { prune } from "./prune.ts";

const LIMIT_BYTES = 1024 ** 3;

/**
 * Blobs named by their digests, and records of what a tar compresses to. Entries arrive by a rename and
 * are checked when read, so builds need no lock. Trouble with the disk makes a miss, never a failure.
 */
export class Cache {
  readonly #dir: string;
  readonly #reporter: Reporter;
  readonly #limit: number;

  constructor(projectDir: string, reporter: Reporter, limit: number = LIMIT_BYTES) {
    this.#dir = join(projectDir, ".func", "cache");
    this.#reporter = reporter;
    this.#limit = limit;
  }

  async recall(key: string): Promise<Measure | undefined> {
    const file = this.#recordFile(key);
    const text = await readFile(file, "utf8").catch(() => "");
    const { digest, size } = parseObject(text) ?? {};
    if (typeof digest !== "string" || typeof size !== "number") return undefined;
    if (text !== recordOf(key, { digest, size })) return undefined;
    await markUsed(file);
    this.#reporter.detail(`${digest.slice(0, 19)} is unchanged, so it is not compressed again`);
    return { digest, size };
  }

  async remember(key: string, value: Measure): Promise<void> {
    await this.#write(async () => {
      await this.#makeFolder();
      await writeAtomically(this.#recordFile(key), recordOf(key, value));
    });
  }

  forget(key: string): void {
    try {
      rmSync(this.#recordFile(key));
    } catch (error) {
      this.#report(error);
    }
  }

  /** The same blob, read from here if an intact copy is here, and otherwise copied here as it is read. */
  keeping(blob: Blob): Blob {
    return { ...blob, open: (): AsyncIterable<Uint8Array> => this.#read(blob) };
  }

  /** Passes `chunks` on, and keeps them if they come to their end. */
  async *storing(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    const draft = draftOf(join(this.#dir, "blob"));
    const meter = new Meter();
    const file = await this.#write(() => this.#makeFolder().then(() => open(draft, "wx")));
    if (!file) return yield* chunks;
    try {
      let isWhole = true;
      for await (const chunk of chunks) {
        meter.add(chunk);
        isWhole &&= meter.size <= this.#limit;
        isWhole &&= (await this.#write(() => file.writeFile(chunk).then(() => true))) ?? false;
        yield chunk;
      }
      await this.#write(async () => {
        await file.close();
        if (isWhole) await rename(draft, this.#blobFile(meter.read()));
        await prune(this.#dir, this.#limit);
      });
    } finally {
      await this.#write(() => file.close().finally(() => rm(draft, { force: true })));
    }
  }

  async *#read(blob: Blob): AsyncIterable<Uint8Array> {
    // One handle serves the check and the reading, since another build may evict the file between them.
    const file = await open(this.#blobFile(blob)).catch((): undefined => undefined);
    try {
      const found = file && (await measure(chunksOf(file)).catch((): undefined => undefined));
      if (!file || found?.digest !== blob.digest) return yield* this.storing(blob.open());
      await markUsed(this.#blobFile(blob));
      yield* chunksOf(file);
    } finally {
      await file?.close();
    }
  }

  async #makeFolder(): Promise<void> {
    if (await mkdir(this.#dir, { recursive: true })) await writeFile(join(this.#dir, "../.gitignore"), "*\n");
  }

  #write<T>(work: () => Promise<T>): Promise<T | undefined> {
    return work().catch((error: unknown) => this.#report(error));
  }

  #report(error: unknown): undefined {
    this.#reporter.detail(`Not cached: ${messageOf(error)}`);
  }

  #blobFile({ digest }: Measure): string {
    return join(this.#dir, `${hexOf(digest)}.blob`);
  }

  #recordFile(key: string): string {
    return join(this.#dir, `${hexOf(digestOf(Buffer.from(key)))}.json`);
  }
}

/** A record is believed without its blob, so it carries a checksum, which also ties it to its key. */
function recordOf(key: string, { digest, size }: Measure): string {
  return JSON.stringify({ digest, size, checksum: digestOf(Buffer.from(`${key} ${digest} ${size}`)) });
}

function chunksOf(file: FileHandle): AsyncIterable<Uint8Array> {
  return file.createReadStream({ start: 0, autoClose: false, highWaterMark: 256 * 1024 });
}

function markUsed(file: string): Promise<void> {
  return utimes(file, new Date(), new Date()).catch((): void => {});
}
