import { lstat, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { isDraft } from "../draft.ts";

const ENTRY = /^[0-9a-f]{64}\.(blob|json)$/;
/** A draft that nothing has written to for this long belongs to a build that was killed. */
const ABANDONED_AFTER_MS = 10 * 60_000;
const DISK_BLOCK = 4096;

/** Keeps the most recently used entries that fit in `limit` bytes, and touches no file but the cache's. */
export async function prune(dir: string, limit: number): Promise<void> {
  const entries: { file: string; size: number; usedAt: number }[] = [];
  for (const name of await readdir(dir)) {
    const file = join(dir, name);
    const stats = await lstat(file).catch((): undefined => undefined);
    if (!stats?.isFile()) continue;
    if (ENTRY.test(name))
      entries.push({ file, size: Math.max(stats.size, DISK_BLOCK), usedAt: stats.mtimeMs });
    else if (isDraft(name) && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS)
      await rm(file, { force: true });
  }
  let room = limit;
  for (const { file, size } of entries.sort((a, b) => b.usedAt - a.usedAt)) {
    if (size <= room) room -= size;
    else await rm(file, { force: true });
  }
}
