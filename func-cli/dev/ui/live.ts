import { setTimeout as sleep } from "node:timers/promises";
import type { SSEStreamingApi } from "hono/streaming";
import { itemOf } from "./items.ts";
import { overviewOf } from "./overview.ts";
import { MAX_ITEMS, type Update } from "./protocol.ts";
import type { Session } from "./session.ts";

const GATHER_MS = 80;
const RECONNECT_MS = 500;

/** Only the ids of changed entries wait for a slow page, so it cannot make the process grow. */
export async function streamUpdates(session: Session, stream: SSEStreamingApi): Promise<void> {
  const { journal } = session.mesh;
  const changed = new Set(
    journal
      .entries()
      .slice(-MAX_ITEMS)
      .map(({ id }) => id),
  );
  let isStale = true;
  let wake = (): void => {};
  const watcher = (): void => {
    isStale = true;
    wake();
  };
  const unsubscribe = journal.subscribe(({ id }) => {
    changed.add(id);
    if (changed.size > MAX_ITEMS) changed.delete(Math.min(...changed));
    wake();
  });
  session.watchers.add(watcher);
  stream.onAbort(watcher);
  try {
    for (let isFirst = true; !stream.aborted && !session.isClosed; isFirst = false) {
      const woken = new Promise<void>((resolve) => {
        wake = resolve;
      });
      const overview = isStale ? overviewOf(session) : undefined;
      const nodes = new Map(session.mesh.topology().nodes.map((node) => [node.id, node]));
      const entries = [...changed].flatMap((id) => journal.get(id) ?? []);
      const update: Update = {
        isFirst,
        overview,
        items: entries.map((each) => itemOf(each, journal, nodes)),
      };
      changed.clear();
      isStale = false;
      await stream.writeSSE({ data: JSON.stringify(update), retry: RECONNECT_MS });
      await woken;
      await sleep(GATHER_MS);
    }
  } finally {
    unsubscribe();
    session.watchers.delete(watcher);
  }
}
