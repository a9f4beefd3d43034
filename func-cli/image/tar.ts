import { type Pack, pack } from "tar-stream";

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export interface TarEntry {
  name: string;
  mode?: number;
  size?: number;
  uname?: string;
  /** A folder has none. */
  open?: () => Chunks;
}

/** The time of every file, so that neither the clock nor a checkout can change a digest. */
export const EPOCH = new Date(0);

/** Streams a tar of root's files. An entry is opened when the reader gets to it. */
export async function* tarOf(entries: Iterable<TarEntry>): AsyncIterable<Uint8Array> {
  const tar = pack();
  fill(tar, entries).catch((error: Error) => tar.destroy(error));
  yield* tar as AsyncIterable<Uint8Array>;
}

async function fill(tar: Pack, entries: Iterable<TarEntry>): Promise<void> {
  for (const { open, ...header } of entries) {
    const sink = tar.entry({ ...header, type: open ? "file" : "directory", uid: 0, gid: 0, mtime: EPOCH });
    // The tar's reader gets the same error.
    sink.on("error", (): void => {});
    if (!open) continue;
    let wake = (): void => {};
    sink.on("drain", () => wake()).on("close", () => wake());
    const woken = (): Promise<void> =>
      new Promise((resolve) => {
        wake = resolve;
        if (sink.destroyed) resolve();
      });
    for await (const chunk of open()) {
      if (!sink.write(chunk)) await woken();
      if (sink.destroyed) return;
    }
    sink.end(undefined);
    while (!sink.destroyed) await woken();
  }
  tar.finalize();
}
