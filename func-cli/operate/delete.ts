import { setTimeout as sleep } from "node:timers/promises";
import { isBinding, type LiveObject, refOf, titleOf } from "../cluster/objects.ts";
import type { Reporter } from "../reporter.ts";
import type { Place } from "./deployed.ts";
import { isWorkloadPart } from "./parts.ts";

const PARALLEL_REQUESTS = 16;
const POLL_MS = 250;

/**
 * Senders go first, so that no event is sent to a function that is gone. Bindings go last, because
 * removing one from a live workload rolls it out again. Each part is found by its own marks, so a
 * second run finishes one that was cut short.
 */
export async function deleteParts(
  place: Place,
  parts: LiveObject[],
  { reporter, patienceMs = 30_000 }: { reporter: Reporter; patienceMs?: number },
): Promise<void> {
  const senders = parts.filter((part) => !isWorkloadPart(part) && !isBinding(part));
  for (const stage of [senders, parts.filter(isWorkloadPart), parts.filter(isBinding)]) {
    await inBatches(stage, async (part) => {
      await place.cluster.client.delete(refOf(part), { uid: part.metadata.uid });
      reporter.step(`Deleted ${titleOf(part)}`);
    });
    const lingering = await untilGone(place, stage, patienceMs);
    if (lingering.length > 0)
      reporter.warn(
        `The cluster is still removing ${lingering.map(titleOf).join(", ")}. Check that its controller runs.`,
      );
  }
}

/** A source goes on sending until its controller has run its finalizer. Gives what outlasts the wait. */
async function untilGone({ cluster }: Place, parts: LiveObject[], patienceMs: number): Promise<LiveObject[]> {
  const deadline = performance.now() + patienceMs;
  let left = parts.filter(({ metadata }) => "finalizers" in metadata);
  while (left.length > 0) {
    const live = await inBatches(left, (part) => cluster.client.get(refOf(part)));
    left = left.filter((part, index) => live[index]?.metadata.uid === part.metadata.uid);
    if (left.length === 0 || performance.now() >= deadline) break;
    await sleep(POLL_MS);
  }
  return left;
}

/** A batch ends whole before its failure is thrown, so all that was done is also reported. */
async function inBatches<R>(parts: LiveObject[], work: (part: LiveObject) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (let start = 0; start < parts.length; start += PARALLEL_REQUESTS) {
    const batch = parts.slice(start, start + PARALLEL_REQUESTS).map(work);
    await Promise.allSettled(batch);
    results.push(...(await Promise.all(batch)));
  }
  return results;
}
